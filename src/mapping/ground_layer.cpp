#include "mapping/ground_layer.hpp"

#include "base/simd.hpp"

namespace wayfield {
namespace {

constexpr double kNarrowestHole = 0.35;  // m. A wheel rolls over less.
constexpr double kGentlestFall = 0.08;   // A slope that the ground may have anywhere.
constexpr int kMostFalls = 4;
// Cells that the vehicle may drive before drift has moved a return by a cell or so.
constexpr int kTrustedWay = 100;
constexpr std::size_t kMostHoles = 1 << 14;

}  // namespace

GroundLayer::GroundLayer(const Window& window, double scale) : window_(window), scale_(scale) {
  listed_.reserve(Window::kCells);
  holes_.reserve(kMostHoles);
}

void GroundLayer::add(const Survey& survey, const Frame2& vehicle, double way) {
  way_ = std::fmod(way_ + way / window_.cell_size(), 1 << 16);
  mileage_ = static_cast<int>(way_) | 1;
  for (const Horizon& horizon : survey.horizons) free_.add(horizon, vehicle);
  level(survey.ground, vehicle);
  meet(survey.ground, vehicle);
  for (const Shadow& shadow : survey.shadows) shade(shadow, vehicle);
  list_holes();
}

void GroundLayer::bear(const ConvexPolygon& footprint) {
  window_.for_each_within(footprint, [&](int cell) { meet(cell); });
}

void GroundLayer::meet(std::span<const GroundReturn> returns, const Frame2& vehicle) {
  constexpr std::size_t kBlock = 256;
  const Window::Placer placer = window_.placer(vehicle);
  const Vec2 slope = vehicle.unrotate(tilt_.slope);
  const GroundReturn tilt{static_cast<float>(slope.x), static_cast<float>(slope.y),
                          static_cast<float>(tilt_.height)};
  std::array<int, kBlock> places;
  for (; !returns.empty(); returns = returns.subspan(std::min(kBlock, returns.size()))) {
    const std::span block = returns.first(std::min(kBlock, returns.size()));
    simd::dispatch([&] {
      for (std::size_t i = 0; i < block.size(); ++i)
        places[i] = placer.quarter_at(block[i].x, block[i].y);
    });
    for (std::size_t i = 0; i < block.size(); ++i) {
      if (places[i] < 0) continue;
      meet(places[i] / 4);
      cells_[places[i] / 4].height =
          block[i].z + tilt.z + tilt.x * block[i].x + tilt.y * block[i].y;
    }
  }
}

void GroundLayer::meet(int cell) {
  cells_[cell].met_at = mileage_;
  cells_[cell].falls = 0;
  free_[cell] = FreeLayer::kSeen;
}

bool GroundLayer::was_met(int cell) const {
  const std::uint16_t at = cells_[cell].met_at;
  return at != 0 && static_cast<std::uint16_t>(mileage_ - at) < kTrustedWay;
}

/// A pose tells nothing of the vehicle's height, roll and pitch, so the ground that two scans share
/// must.
void GroundLayer::level(std::span<const GroundReturn> returns, const Frame2& vehicle) {
  constexpr std::size_t kLooks = 400;
  tilt_.height = tilt_.at(vehicle.origin - tilt_origin_);
  tilt_origin_ = vehicle.origin;
  std::array<HeightSample, kLooks> shared;
  std::size_t count = 0;
  for (std::size_t i = 0; i < returns.size(); i += 1 + returns.size() / kLooks) {
    const Vec2 place = vehicle.rotate({returns[i].x, returns[i].y});
    const int cell = window_.cell_at(vehicle.origin + place);
    if (cell != Window::kOutside && !std::isnan(height(cell)))
      shared[count++] = {place, height(cell) - returns[i].z};
  }
  for (const double gate : {2.0, 0.15 * scale_}) {
    PlaneFit fit;
    fit.add({{}, tilt_.height});
    for (const HeightSample& sample : std::span(shared).first(count)) {
      if (std::abs(sample.z - tilt_.at(sample.place)) < gate) fit.add(sample);
    }
    tilt_ = fit.solve(tilt_.slope, square(3.0 * scale_));
  }
}

void GroundLayer::shade(const Shadow& shadow, const Frame2& vehicle) {
  const Vec2 near = window_.in_cells(vehicle.to_world(shadow.near));
  const Vec2 far = window_.in_cells(vehicle.to_world(shadow.far));
  const Vec2 stride = 0.7 * normalized(far - near);
  const auto steps = static_cast<int>(std::min(norm(far - near) / 0.7, 2.0 * Window::kSide));
  const auto cell_at = [&](int step) { return window_.cell(near + step * stride); };

  // The longest stretch of it that no beam has met.
  int first = 0;
  int count = 0;
  for (int step = 1, start = 1; step < steps; ++step) {
    const int cell = cell_at(step);
    if (cell != Window::kOutside && was_met(cell)) start = step + 1;
    if (step + 1 - start <= count) continue;
    first = start;
    count = step + 1 - start;
  }
  const double length = (count + 1) * 0.7 * window_.cell_size();
  if (shadow.kind == Shadow::Kind::kFall &&
      (length < kNarrowestHole * scale_ || shadow.fall < kGentlestFall * length))
    return;

  for (int step = first; step < first + count; ++step) {
    const int index = cell_at(step);
    if (index == Window::kOutside) return;
    Cell& cell = cells_[index];
    if (cell.shaded != 0) continue;
    if (shadow.kind == Shadow::Kind::kSlope) {
      if (cell.falls == 0) continue;
      --cell.falls;
    } else if (shadow.kind == Shadow::Kind::kFall) {
      cell.falls = std::min(cell.falls + 1, kMostFalls);
    } else if (free_[index] < FreeLayer::kVoid) {
      free_[index] = free_[index] == FreeLayer::kUnseen ? FreeLayer::kVoidOnce : FreeLayer::kVoid;
    }
    if (cell.listed == 0) listed_.push_back(index);
    cell.listed = cell.shaded = 1;
  }
}

bool GroundLayer::is_hole(int cell) const {
  // Single cells are left over wherever the rings have stepped past.
  return is_suspect(cell) &&
         Window::count_around(cell, [&](int other) { return is_suspect(other); }) >= 4;
}

void GroundLayer::list_holes() {
  holes_.clear();
  std::erase_if(listed_, [&](int index) {
    if (is_hole(index) && holes_.size() < kMostHoles) {
      const Vec2 place = window_.middle_of(index) - window_.middle();
      holes_.push_back({static_cast<float>(place.x), static_cast<float>(place.y), 0.0F, 0.0F});
    }
    cells_[index].shaded = 0;
    cells_[index].listed = is_suspect(index) ? 1 : 0;
    return !is_suspect(index);
  });
}

}  // namespace wayfield
