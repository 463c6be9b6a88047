#include "mapping/free_layer.hpp"

#include "base/simd.hpp"

namespace wayfield {

FreeLayer::FreeLayer(const Window& window) : window_(window), grades_(Window::kCells, kUnseen) {}

const FreeLayer::Offset* FreeLayer::offsets() {
  static std::array<Offset, Window::kCells> table;
  [[maybe_unused]] static const bool filled = [] {
    constexpr int kHalf = Window::kSide / 2;
    for (int cell = 0; cell < Window::kCells; ++cell) {
      const int row = cell / Window::kSide;
      const Vec2 way{1.0 * (cell % Window::kSide - kHalf), 1.0 * (row - kHalf)};
      table[cell] = {static_cast<std::uint16_t>(Horizon::sector_of(way)),
                     static_cast<std::uint16_t>(norm(way) + 0.5)};
    }
    return true;
  }();
  return table.data();
}

void FreeLayer::add(const Horizon& horizon, const Frame2& vehicle) {
  constexpr int kSide = Window::kSide;
  const Vec2 eye = window_.in_cells(vehicle.to_world(horizon.eye));
  if (window_.cell(eye) == Window::kOutside) return;

  // The horizon along the map's axes, in cells.
  struct Reach {
    std::uint8_t seen;
    std::uint8_t guessed;
  };
  std::array<Reach, Horizon::kSectors> reaches;
  const auto turn = static_cast<int>(
      std::lround(Horizon::kSectors * (1.0 - angle_of(vehicle.axis) / (2.0 * kPi))));
  const auto in_cells = [&](float range) {
    return static_cast<std::uint8_t>(std::min(range / window_.cell_size(), 255.0));
  };
  for (int sector = 0; sector < Horizon::kSectors; ++sector) {
    const int own = (sector + turn) % Horizon::kSectors;
    reaches[sector] = {in_cells(horizon.seen[own]), in_cells(horizon.guessed[own])};
  }

  const int right = static_cast<int>(eye.x) - kSide / 2;
  const int up = static_cast<int>(eye.y) - kSide / 2;
  const auto raise = [&](Grade* grades, const Offset* ways, int count) {
    std::array<Reach, kSide> found;  // Looked up first, so that the second loop vectorises.
    for (int i = 0; i < count; ++i) found[i] = reaches[ways[i].sector];
    for (int i = 0; i < count; ++i) {
      const Grade guess = ways[i].cells < found[i].guessed ? kGuessed : kUnseen;
      const Grade grade = ways[i].cells < found[i].seen ? kSeen : guess;
      grades[i] = grade > grades[i] ? grade : grades[i];
    }
  };
  const int end = std::min(kSide + right, kSide);
  for (int row = std::max(up, 0); row < std::min(kSide + up, kSide); ++row) {
    for (int column = std::max(right, 0); column < end;) {
      const int cell = window_.cell(column, row);
      const int count = std::min(kSide - cell % kSide, end - column);
      simd::dispatch(
          [&] { raise(&grades_[cell], &offsets_[(row - up) * kSide + column - right], count); });
      column += count;
    }
  }
}

void FreeLayer::add_rim(const Horizon& horizon, const Frame2& vehicle) {
  const Vec2 eye = vehicle.to_world(horizon.eye);
  const double stride = 0.5 * window_.cell_size();
  for (int sector = 0; sector < Horizon::kSectors; ++sector) {
    const Vec2 bearing =
        vehicle.rotate(direction((sector + 0.5) * 2.0 * kPi / Horizon::kSectors - kPi));
    for (int step = 0; step <= 6 && step * stride < horizon.seen[sector]; ++step) {
      const int cell = window_.cell_at(eye + (horizon.seen[sector] - step * stride) * bearing);
      if (cell != Window::kOutside) grades_[cell] = kSeen;
    }
  }
}

}  // namespace wayfield
