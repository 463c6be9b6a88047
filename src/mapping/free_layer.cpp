#include "mapping/free_layer.hpp"

#include <cstring>

namespace wayfield {

FreeLayer::FreeLayer(const Window& window) : window_(window), grades_(Window::kCells, kUnseen) {
  constexpr int kHalf = Window::kSide / 2;
  offsets_.reserve(Window::kCells);
  for (int row = -kHalf; row < kHalf; ++row) {
    for (int column = -kHalf; column < kHalf; ++column) {
      const Vec2 way{1.0 * column, 1.0 * row};
      offsets_.push_back({static_cast<std::uint16_t>(Horizon::sector_of(angle_of(way))),
                          static_cast<std::uint16_t>(norm(way) + 0.5)});
    }
  }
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
  const auto raise = [&](Grade* __restrict grades, const Offset* __restrict offsets, int count) {
    for (int i = 0; i < count; ++i) {
      const Reach reach = reaches[offsets[i].sector];
      const int grade = (offsets[i].cells < reach.guessed ? kGuessed : kUnseen) +
                        (offsets[i].cells < reach.seen ? kSeen - kGuessed : 0);
      grades[i] = static_cast<Grade>(std::max<int>(grades[i], grade));
    }
  };
  const int end = std::min(kSide + right, kSide);
  for (int row = std::max(up, 0); row < std::min(kSide + up, kSide); ++row) {
    for (int column = std::max(right, 0); column < end;) {
      const int cell = window_.cell(column, row);
      const int count = std::min(kSide - cell % kSide, end - column);
      raise(&grades_[cell], &offsets_[(row - up) * kSide + column - right], count);
      column += count;
    }
  }
}

}  // namespace wayfield
