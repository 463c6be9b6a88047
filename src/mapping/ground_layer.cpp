#include "mapping/ground_layer.hpp"

#include <optional>

#include "base/simd.hpp"

namespace wayfield {
namespace {

constexpr double kNarrowestHole = 0.35;  // m. A wheel rolls over less.
constexpr double kGentlestFall = 0.08;   // A slope that the ground may have anywhere.
constexpr double kHeightDoubt = 0.15;    // m between the heights that two scans give to one place.
constexpr double kLowestWall = 0.4;      // m
constexpr int kMostFalls = 4;
// Cells that the vehicle may drive before drift has moved a return by a cell or so.
constexpr int kTrustedWay = 100;
constexpr std::size_t kMostHoles = 1 << 14;

}  // namespace

GroundLayer::GroundLayer(const Window& window, double scale) : window_(window), scale_(scale) {
  listed_.reserve(Window::kCells);
  holes_.reserve(kMostHoles);
}

void GroundLayer::add(const Survey& survey, const ThingLayer& things, const Frame2& vehicle,
                      double way) {
  way_ = std::fmod(way_ + way / window_.cell_size(), 1 << 16);
  mileage_ = static_cast<int>(way_) | 1;
  for (const Horizon& horizon : survey.horizons) {
    free_.add(horizon, vehicle);
    if (survey.exact) free_.add_rim(horizon, vehicle);
  }
  level(survey.ground, vehicle);
  meet(survey.ground, survey.rear, vehicle);
  for (const Shadow& shadow : survey.shadows) {
    // Within the blind circle the top of a low wall passes for ground, which then seems to fall.
    const int edge = window_.cell_at(vehicle.to_world(shadow.near));
    const auto is_wall = [&](int cell) {
      return things.is_occupied(cell) && things.heights(cell).high > kLowestWall * scale_;
    };
    if (edge == Window::kOutside || (!is_wall(edge) && Window::count_around(edge, is_wall) == 0))
      shade(shadow, vehicle);
  }
  list_holes(vehicle.origin);
}

void GroundLayer::bear(const ConvexPolygon& footprint, const ConvexPolygon& surround) {
  window_.for_each_within(surround, [&](int cell) {
    if (free_[cell] == FreeLayer::kUnseen) free_[cell] = FreeLayer::kGuessed;
  });
  window_.for_each_within(footprint, [&](int cell) { meet(cell); });
}

void GroundLayer::meet(std::span<const GroundReturn> returns, double rear, const Frame2& vehicle) {
  constexpr std::size_t kBlock = 256;
  constexpr std::size_t kAhead = 16;  // Cells that are fetched before they are needed.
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
      if (i + kAhead < block.size())
        __builtin_prefetch(&cells_[std::max(places[i + kAhead], 0) / 4]);
      if (places[i] < 0 || block[i].x < rear) continue;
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

  // The longest stretch of it that no beam has met, or only down below a step.
  const double stride_length = 0.7 * window_.cell_size();
  int first = 0;
  int count = 0;
  double edge = -kInfinity;  // The height of the last ground before it.
  for (int step = 0, start = 1; step < steps; ++step) {
    const int cell = cell_at(step);
    const double lowest =
        edge - kSteepestSlope * (step + 1 - start) * stride_length - kHeightDoubt * scale_;
    if (cell != Window::kOutside && was_met(cell) && !(height(cell) < lowest)) {
      start = step + 1;
      edge = height(cell);
    }
    if (step + 1 - start <= count) continue;
    first = start;
    count = step + 1 - start;
  }
  const double length = (count + 1) * stride_length;
  if (length < kNarrowestHole * scale_ || shadow.fall < kGentlestFall * length) return;

  for (int step = first; step < first + count; ++step) {
    const int index = cell_at(step);
    if (index == Window::kOutside) return;
    Cell& cell = cells_[index];
    if (cell.shaded != 0) continue;
    if (shadow.fall < kInfinity) {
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

/// Beyond a crest a lidar's rings take long strides, and leave cells between them. There the
/// returns before and behind the cell, seen from `vehicle`, go down at one grade.
bool GroundLayer::lies_on_slope(int cell, Vec2 vehicle) const {
  constexpr double kStride = 2.5;    // m, the longest.
  constexpr double kBaseline = 0.7;  // m. Over less, a grade is mostly noise.
  constexpr double kDownhill =
      0.05;  // The least grade that is not noise, and the most between two.
  const Vec2 middle = window_.middle_of(cell);
  const Vec2 outward = normalized(middle - vehicle);
  // The distance from the cell and the height of the first return on from `start`.
  const auto next = [&](double start, double way) -> std::optional<Vec2> {
    for (int step = 1; step * window_.cell_size() < kStride * scale_; ++step) {
      const double along = start + way * step * window_.cell_size();
      const int other = window_.cell_at(middle + along * outward);
      if (other != Window::kOutside && !std::isnan(height(other)))
        return Vec2{along, height(other)};
    }
    return std::nullopt;
  };
  const auto grade = [](Vec2 from, Vec2 to) { return (from.y - to.y) / (to.x - from.x); };
  const std::optional<Vec2> near = next(0.0, -1.0);
  const std::optional<Vec2> far = near ? next(0.0, 1.0) : std::nullopt;
  const std::optional<Vec2> beyond = far ? next(far->x + kBaseline * scale_, 1.0) : std::nullopt;
  if (!beyond || grade(*far, *beyond) < -0.5 * kDownhill) return false;
  const std::optional<Vec2> before = next(near->x - kBaseline * scale_, -1.0);
  const double around = std::max(grade(*far, *beyond), before ? grade(*before, *near) : 0.0);
  return around > kDownhill &&
         Interval{0.0, std::min(around + 1.5 * kDownhill, kSteepestSlope)}.contains(
             grade(*near, *far));
}

void GroundLayer::list_holes(Vec2 vehicle) {
  holes_.clear();
  scans_ = (scans_ + 1) % 4;
  std::erase_if(listed_, [&](int index) {
    // A quarter of them in each scan, which is soon enough.
    if ((index + scans_) % 4 == 0 && is_suspect(index) && !was_met(index) &&
        lies_on_slope(index, vehicle)) {
      cells_[index].falls = 0;
      free_[index] = FreeLayer::kSeen;
    }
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
