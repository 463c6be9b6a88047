#include "wayfield/perception/ground.hpp"

#include <optional>

#include "perception/buffers.hpp"
#include "perception/cell_rules.hpp"
#include "perception/floors.hpp"
#include "perception/mounting.hpp"
#include "perception/point_loops.hpp"
#include "perception/sight.hpp"
#include "perception/slabs.hpp"

namespace wayfield {

struct GroundFilter::Stages {
  static constexpr std::size_t kUsualPoints =
      100000;  // Made room for at once, to spare the first scan.
  Stages(const PerceptionConfig& settings, VehicleBox box)
      : config(validated(settings)),
        vehicle(box),
        grid(box.scale()),
        min_height(config.min_height * box.scale()),
        step_finder(grid, config.min_step * box.scale()),
        footprints{1.0F / (Footprints::kSquare * grid.scale())} {
    make_room_for(kUsualPoints);
  }

  void make_room_for(std::size_t points) {
    const auto grow = [&](auto&... buffers) { (make_room(buffers, points + kPointBlock), ...); };
    grow(places, z, cell, labels, obstacles, feet);
  }

  Plane bin(std::span<const CloudView> clouds);
  void label();
  double seen_along(const RoadFrame& road) const;

  BinnedPoints points() { return {places.data(), z.data(), cell.data()}; }

  PerceptionConfig config;
  VehicleBox vehicle;
  PolarGrid grid;
  float min_height;
  Surface surface{grid};
  LevelMap levels;
  StepFinder step_finder;
  Sight sight;
  Footprints footprints;

  FloorMap floors{grid};
  std::vector<std::uint32_t> rules = std::vector<std::uint32_t>(PolarGrid::kCells + 1);

  std::size_t count = 0;
  std::vector<std::int32_t> places;
  std::vector<std::int16_t> z;
  std::vector<std::uint16_t> cell;
  std::vector<PointLabel> labels;
  std::vector<Point> obstacles;
  std::vector<std::int32_t> feet;
  GroundScan scan;
};

/// Checks each cloud's mounting and bins its points. Returns the ground under the vehicle.
Plane GroundFilter::Stages::bin(std::span<const CloudView> clouds) {
  count = 0;
  for (const CloudView& cloud : clouds) count += cloud.size;
  make_room_for(count);
  floors.clear();

  const float margin = 0.2F * grid.scale();  // Mirrors and bumpers.
  const BinLimits limits{
      static_cast<float>(config.range * grid.scale()),
      grid.scale(),
      {static_cast<float>(0.5 * vehicle.length + margin),
       static_cast<float>(0.5 * vehicle.width + margin), static_cast<float>(vehicle.height + 1.0)}};
  std::optional<Plane> near;
  std::size_t first = 0;
  for (CloudView cloud : clouds) {
    const MountingCheck check = check_mounting(cloud, vehicle);
    if (first == 0) scan.sensor_height = check.height;
    if (scan.problem.empty()) scan.problem = check.problem;
    if (!near && check.sees_ground) near = check.ground;
    cloud.vehicle_from_lidar = check.vehicle_from_lidar;
    bin_points(cloud, limits, points().from(first), floors);
    first += cloud.size;
  }
  if (!near && scan.problem.empty()) {
    scan.problem = "the lidar shows no ground near the vehicle: check it and its mounting";
  }
  return near.value_or(Plane{});
}

void GroundFilter::Stages::label() {
  footprints.covered.fill(false);
  Labelled out{labels.data(), obstacles.data(), feet.data(), &footprints};
  label_points(points(), count, rules.data(), grid.scale(), out);
  // A tyre or the base of a wall is as low as the ground's own roughness, but has more above it.
  for (const std::int32_t i : std::span(feet).first(out.foot_count)) {
    const Point foot = points().at(i, grid.scale());
    if (!footprints.holds(foot.x, foot.y)) continue;
    labels[i] = PointLabel::kObstacle;
    obstacles[out.obstacle_count++] = {foot.x, foot.y, foot.z - CellRule::ground(rules[cell[i]])};
  }
  scan.labels = std::span(labels).first(count);
  scan.obstacles = std::span(obstacles).first(out.obstacle_count);
}

double GroundFilter::Stages::seen_along(const RoadFrame& road) const {
  const double stride = 0.5 * grid.scale();
  double seen = 0.5 * vehicle.length;
  while (seen + stride < config.range * grid.scale()) {
    const Vec2 place = road.at(seen + stride).origin;
    if (!is_finite(place) || !sight.reaches(place)) break;
    seen += stride;
  }
  return seen;
}

GroundFilter::GroundFilter(const PerceptionConfig& config, VehicleBox vehicle)
    : stages_(std::make_unique<Stages>(config, vehicle)) {}
GroundFilter::GroundFilter(GroundFilter&&) noexcept = default;
GroundFilter& GroundFilter::operator=(GroundFilter&&) noexcept = default;
GroundFilter::~GroundFilter() = default;

const GroundScan& GroundFilter::split(std::span<const CloudView> clouds, const RoadGuide& guide) {
  Stages& s = *stages_;
  const RoadFrame road(guide);
  s.scan = {};
  const Plane near = s.bin(clouds);
  s.floors.find_kinds();
  s.surface.fit(s.floors, near, road);
  s.levels.build(s.floors);
  settle_floors(s.floors, s.levels, s.min_height);
  drop_own_fittings(s.floors, s.vehicle);
  s.sight.survey(s.floors, std::max(s.scan.sensor_height, s.vehicle.height));
  s.step_finder.find(s.floors, s.levels, road, s.sight.blind_radius());
  raise_slabs(s.floors, s.min_height);
  write_cell_rules({s.floors, s.surface, s.levels, s.step_finder}, s.min_height,
                   s.vehicle.height + s.config.headroom * s.grid.scale(), s.rules.data());
  s.label();

  s.scan.steps = s.step_finder.steps();
  s.scan.blind_radius = s.sight.blind_radius();
  s.scan.seen_ahead = s.scan.problem.empty() ? s.seen_along(road) : 0.0;
  return s.scan;
}

Vec2 GroundFilter::position(std::size_t index) const {
  const Point point = stages_->points().at(index, stages_->grid.scale());
  return {point.x, point.y};
}

}  // namespace wayfield
