#include "perception/sight/lasers.hpp"

namespace wayfield {
namespace {

// m. Tall enough to be tracked as a person or a vehicle, and not so tall that a post seems a
// person.
constexpr double kLikelyTop = 1.0;

}  // namespace

Lasers::Lasers(const PerceptionConfig& config, const VehicleBox& vehicle)
    : vehicle_(vehicle),
      range_(config.range * scale_),
      min_height_(config.min_height * scale_),
      headroom_(vehicle.height + config.headroom * scale_) {}

void Lasers::read(const CloudView& cloud, std::size_t first, const BinnedPoints& points,
                  Labelled& found) {
  constexpr float kNoBeam = std::numeric_limits<float>::infinity();
  const Pose3 mounting = cloud.stated_mounting();
  const double farthest = std::min(cloud.fan.range_max, range_);
  const double top = std::max(kLikelyTop * scale_, mounting.position.z + 0.2 * scale_);
  Horizon& horizon = horizons_.emplace_back(Vec2{mounting.position.x, mounting.position.y});
  sheets_.push_back({mounting.position.z, farthest});
  horizon.seen.fill(kNoBeam);
  const int sectors_aside = static_cast<int>(
      std::min(0.5 + std::abs(cloud.fan.angle_increment) * Horizon::kSectors / (4.0 * kPi), 8.0));

  for (std::size_t i = 0; i < cloud.size; ++i) {
    const Point point = cloud[i];
    const bool returned = is_valid(point);
    if (!returned && !(point.x == 0.0F && point.y == 0.0F)) continue;
    const Vec2 beam =
        returned ? Vec2{point.x, point.y} : farthest * direction(cloud.fan.angle_of(i));
    const Vec3 place = mounting * Vec3{beam.x, beam.y, returned ? point.z : 0.0};
    const Vec2 way = Vec2{place.x, place.y} - horizon.eye;
    if (!is_finite(way)) continue;
    const bool blocked = returned && is_on_body(place);
    const int sector = Horizon::sector_of(way);
    for (int side = -sectors_aside; side <= sectors_aside && !blocked; ++side) {
      float& seen = horizon.seen[PolarGrid::wrapped(sector + side)];
      seen = std::min(seen, static_cast<float>(std::min(norm(way), farthest)));
    }
    if (!returned || blocked || norm({place.x, place.y}) >= range_) continue;
    points.put(first + i, {place.x, place.y}, static_cast<float>(scale_));
    found.labels[first + i] = label_of(place, cloud);
    if (found.labels[first + i] != PointLabel::kObstacle) continue;
    found.sources[found.obstacle_count] = static_cast<std::int32_t>(first + i);
    found.obstacles[found.obstacle_count++] = to_point({place.x, place.y, top});
  }
  std::ranges::replace(horizon.seen, kNoBeam, 0.0F);
  horizon.guessed = horizon.seen;
}

/// Only a tilted laser meets the ground, or what hangs overhead.
PointLabel Lasers::label_of(Vec3 place, const CloudView& cloud) const {
  const double own = cloud.vehicle_from_lidar.position.z;
  // No laser lies on the ground or below it: such a height was measured from something else.
  constexpr double kLowestLaser = 0.02;  // m
  if (!cloud.height_known || own < kLowestLaser) return PointLabel::kObstacle;
  if (place.z < std::min(min_height_, 0.5 * own - 0.01)) return PointLabel::kDrivable;
  return place.z > std::max(headroom_, own + min_height_) ? PointLabel::kOverhead
                                                          : PointLabel::kObstacle;
}

bool Lasers::is_on_body(Vec3 place) const {
  const double margin = 0.05 * scale_;  // A low laser sees wheels, and no mirrors.
  return std::abs(place.x) < 0.5 * vehicle_.length + margin &&
         std::abs(place.y) < 0.5 * vehicle_.width + margin;
}

void Lasers::add_feet(const BinnedPoints& points, Labelled& found) const {
  if (horizons_.empty()) return;
  for (std::size_t i = 0, count = found.obstacle_count; i < count; ++i) {
    if (points.cell[found.sources[i]] == PolarGrid::kCells)
      found.obstacles[found.obstacle_count++] = {found.obstacles[i].x, found.obstacles[i].y, 0.0F};
  }
}

bool Lasers::are_blind() const {
  return std::ranges::all_of(
      horizons_, [](const Horizon& horizon) { return std::ranges::max(horizon.seen) == 0.0F; });
}

bool Lasers::reach(Vec2 place) const {
  for (std::size_t i = 0; i < horizons_.size(); ++i) {
    const Vec2 way = place - horizons_[i].eye;
    const int sector = Horizon::sector_of(way);
    const auto has_beam = [&](int side) {
      return horizons_[i].seen[PolarGrid::wrapped(sector + side)] > 0.0F;
    };
    if (norm(way) < sheets_[i].range && (has_beam(-1) || has_beam(0) || has_beam(1))) return true;
  }
  return false;
}

bool Lasers::pass_through(Vec2 place, Interval heights) const {
  const double past = 0.2 * scale_;
  for (std::size_t i = 0; i < horizons_.size(); ++i) {
    const Vec2 way = place - horizons_[i].eye;
    if (heights.contains(sheets_[i].height) &&
        horizons_[i].seen[Horizon::sector_of(way)] > norm(way) + past)
      return true;
  }
  return false;
}

}  // namespace wayfield
