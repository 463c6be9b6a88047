#include "wayfield/perception/ground.hpp"

#include <optional>

#include "perception/buffers.hpp"
#include "perception/floors.hpp"
#include "perception/mounting.hpp"
#include "perception/point_loops.hpp"
#include "perception/steps.hpp"
#include "perception/surface.hpp"
#include "perception/tune.hpp"

namespace wayfield {
namespace {

/// Small squares of ground on which something stands. They repeat every 512 squares, which is too
/// rare a coincidence to matter.
class Footprints {
 public:
  explicit Footprints(float side) : per_metre_(1.0F / side) {}

  void clear() { words_.fill(0); }
  void add(float x, float y, bool stands) {
    const unsigned bit = bit_at(x, y);
    words_[bit / 64] |= static_cast<std::uint64_t>(stands) << (bit % 64);
  }
  bool holds(float x, float y) const {
    const unsigned bit = bit_at(x, y);
    return (words_[bit / 64] >> (bit % 64) & 1U) != 0;
  }

 private:
  static constexpr unsigned kSide = 512;

  unsigned bit_at(float x, float y) const {
    const auto square = [&](float value) {
      return static_cast<unsigned>(static_cast<int>(value * per_metre_ + 8192.0F)) % kSide;
    };
    return square(y) * kSide + square(x);
  }

  float per_metre_;
  std::array<std::uint64_t, kSide * kSide / 64> words_{};
};

}  // namespace

struct GroundFilter::Stages {
  Stages(const PerceptionConfig& settings, VehicleBox box)
      : config(validated(settings)),
        vehicle(box),
        grid(box.scale()),
        min_height(config.min_height * box.scale()),
        step_finder(grid, config.min_step * box.scale()),
        footprints(TUNE(FOOTW, 0.2) * grid.scale()) {}

  Plane bin(std::span<const CloudView> clouds);
  void write_rules(std::span<const Floor> floors);
  void label();
  double seen_along(const RoadFrame& road) const;

  BinnedPoints points() { return {x.data(), y.data(), z.data(), cell.data()}; }

  PerceptionConfig config;
  VehicleBox vehicle;
  PolarGrid grid;
  float min_height;
  Surface surface{grid};
  LevelMap levels;
  StepFinder step_finder;
  Sight sight;
  Footprints footprints;

  std::vector<CellPoints> cells{PolarGrid::kCells + 1};
  std::vector<Floor> floor_storage{PolarGrid::kCells};
  std::vector<std::uint32_t> rules = std::vector<std::uint32_t>(PolarGrid::kCells + 1);

  std::size_t count = 0;
  std::vector<float> x;
  std::vector<float> y;
  std::vector<std::int16_t> z;
  std::vector<std::uint16_t> cell;
  std::vector<PointLabel> labels;
  std::vector<Point> obstacles;
  std::vector<std::uint32_t> feet;
  GroundScan scan;
};

/// Checks each cloud's mounting and bins its points. Returns the ground under the vehicle.
Plane GroundFilter::Stages::bin(std::span<const CloudView> clouds) {
  count = 0;
  for (const CloudView& cloud : clouds) count += cloud.size;
  const auto make_rooms = [&](auto&... buffers) { (make_room(buffers, count + kPointBlock), ...); };
  make_rooms(x, y, z, cell, labels, obstacles, feet);
  std::ranges::fill(cells, CellPoints{});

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
    bin_points(cloud, limits, points().from(first), cells.data());
    first += cloud.size;
  }
  if (!near && scan.problem.empty()) {
    scan.problem = "the lidar shows no ground near the vehicle: check it and its mounting";
  }
  return near.value_or(Plane{});
}

void GroundFilter::Stages::write_rules(std::span<const Floor> floors) {
  const float scale = grid.scale();
  const auto clearance = static_cast<float>(vehicle.height + config.headroom * scale);
  for (const Floor& floor : floors) {
    if (floor.kind == Floor::Kind::kOwn) {
      rules[floor.cell()] = CellRule::invalid();
      continue;
    }
    const bool beyond = step_finder.cuts_off(floor);
    const float ground = floor.surface + floor.level;
    float margin = (step_finder.borders(floor) ? TUNE(ROUGH, 1.35) : 1.0F) * min_height +
                   TUNE(MR, 0.001) * floor.range +
                   TUNE(MS, 1) * surface.steepness(floor) * grid.depth(floor.ring);
    float ceiling = clearance;
    if (floor.kind == Floor::Kind::kRaised) {
      margin = std::min(margin, floor.z - ground - CellRule::kMarginUnit);
    } else {
      // A cell that a kerb runs through holds ground as high as its neighbour's.
      float step = 0.0F;
      for (const float level :
           {levels.nearest(floor.ring, floor.sector - 1),
            levels.nearest(floor.ring, floor.sector + 1), levels.own(floor.ring + 1, floor.sector),
            levels.own(floor.ring - 1, floor.sector)}) {
        step = std::max(step, level < floor.level + 0.3F * scale ? level - floor.level : 0.0F);
      }
      margin = std::max(margin, step + TUNE(STEPM, 0.6) * margin);
    }
    const bool upright = floor.kind == Floor::Kind::kUpright;
    if (floor.kind != Floor::Kind::kOpen && floor.z < ground + clearance) {
      // What rises from below the clearance with no wide gap is one obstacle to its top.
      const std::uint32_t layers = cells[floor.cell()].layers_above();
      const int top = std::countr_one(layers | layers << 1 | layers << 2) - 2;
      ceiling = std::max(ceiling, floor.z - ground + top * CellPoints::kLayer);
    }
    rules[floor.cell()] = CellRule::packed(ground, margin, ceiling,
                                           beyond ? PointLabel::kBeyondStep : PointLabel::kDrivable,
                                           upright || TUNE(ALLFEET, 0) > 0);
  }
  rules[PolarGrid::kCells] = CellRule::invalid();
}

void GroundFilter::Stages::label() {
  const float body_height = TUNE(BODY, 1.5) * grid.scale();
  const auto raised = [&](std::size_t i) {
    return Point{x[i], y[i], z[i] * kHeightUnit - CellRule::ground(rules[cell[i]])};
  };
  std::size_t obstacle_count = 0;
  std::size_t foot_count = 0;
  footprints.clear();
  BlockPicks picks;
  for (std::size_t first = 0; first < count; first += kPointBlock) {
    label_block(points().from(first), std::min(kPointBlock, count - first), rules.data(),
                TUNE(FOOT, 0.03) * grid.scale(), &labels[first], picks);
    for (std::size_t k = 0; k < picks.obstacle_count; ++k) {
      const Point point = raised(first + picks.obstacles[k]);
      obstacles[obstacle_count++] = point;
      footprints.add(point.x, point.y, point.z < body_height);
    }
    for (std::size_t k = 0; k < picks.foot_count; ++k) feet[foot_count++] = first + picks.feet[k];
  }
  // A tyre or the base of a wall is as low as the ground's own roughness, but has more above it.
  for (const std::uint32_t i : std::span(feet).first(foot_count)) {
    if (!footprints.holds(x[i], y[i])) continue;
    labels[i] = PointLabel::kObstacle;
    obstacles[obstacle_count++] = raised(i);
  }
  scan.labels = std::span(labels).first(count);
  scan.obstacles = std::span(obstacles).first(obstacle_count);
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
  const std::span<Floor> floors = list_floors(s.grid, s.cells.data(), s.floor_storage.data());
  s.surface.fit(floors, near, road);
  s.levels.build(floors);
  settle_floors(s.grid, s.levels, s.min_height, floors);
  drop_own_fittings(s.grid, s.vehicle, floors);
  s.levels.build(floors);
  s.sight.survey(s.grid, floors, std::max(s.scan.sensor_height, s.vehicle.height));
  s.step_finder.find(floors, s.levels, road, s.sight.blind_radius());
  raise_slabs(s.grid, s.min_height, floors);
  s.write_rules(floors);
  s.label();

  s.scan.steps = s.step_finder.steps();
  s.scan.blind_radius = s.sight.blind_radius();
  s.scan.seen_ahead = s.scan.problem.empty() ? s.seen_along(road) : 0.0;
  return s.scan;
}

Vec2 GroundFilter::position(std::size_t index) const {
  return {stages_->x[index], stages_->y[index]};
}

}  // namespace wayfield
