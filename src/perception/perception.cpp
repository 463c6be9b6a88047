#include "wayfield/perception/perception.hpp"

#include "base/stopwatch.hpp"
#include "perception/buffers.hpp"
#include "perception/drawing.hpp"
#include "perception/kerb_memory.hpp"
#include "perception/memory.hpp"
#include "perception/sight/way.hpp"
#include "perception/tracking/laser_witness.hpp"
#include "perception/tracking/map_witness.hpp"
#include "perception/voxels.hpp"

namespace wayfield {
namespace {

constexpr double kLongestSilence = 0.5;  // s without a scan.
// s for which ground that was seen stays known. A bump tips the lidar for less.
constexpr double kSightMemory = 0.5;

/// How far the ground was seen ahead, when, and from where.
struct SeenAhead {
  double distance = 0.0;
  double time = -kInfinity;
  Vec2 from;

  double left_at(const PerceptionInput& now) const {
    return std::max(distance - norm(now.pose.position - from), 0.0);
  }
};

/// If `hull` is the thing that the user's detector reports as `given`, makes `given` cover it.
bool merge_into(Object& given, const Object& hull, double scale) {
  const double tolerance = 0.4 * scale;  // A detector's box is about this far out.
  const double apart = norm(given.pose.position - hull.pose.position);
  if (given.shape.empty() || !(apart < given.shape.radius() + tolerance)) return false;
  const ConvexPolygon shape = hull.outline().seen_from(Frame2::at(given.pose));
  std::array<Vec2, 2 * ConvexPolygon::kMaxCorners> corners;
  const auto end =
      std::ranges::copy(shape, std::ranges::copy(given.shape, corners.begin()).out).out;
  double overhang = 0.0;
  for (const Vec2& corner : shape) overhang = std::max(overhang, given.shape.distance(corner));
  if (overhang > 2.5 * tolerance || separation(shape, given.shape).distance > 0.5 * tolerance) {
    return false;
  }
  // The raster's pixels alone put a hull a little outside.
  if (overhang > 0.5 * tolerance) given.shape = ConvexPolygon::hull_of({corners.begin(), end});
  return true;
}

}  // namespace

struct Perception::Stages {
  Stages(const PerceptionConfig& settings, VehicleBox box)
      : config(settings),
        vehicle(box),
        scale(box.scale()),
        reader(config, box),
        clusters(config, scale),
        tracker(config, box),
        kerbs(box),
        memory(config, box) {}

  const GroundScan& split_ground(std::span<const CloudView> clouds, const RoadGuide& guide);
  void look(const PerceptionInput& input);
  double seen_ahead(const RoadGuide& guide, std::span<const Vec2> path) const;
  double seen_along(Way& way) const;
  void carry_on(const PerceptionInput& input);
  void merge(std::span<const Object> given);

  PerceptionConfig config;
  VehicleBox vehicle;
  double scale;
  ScanReader reader;
  ClusterFinder clusters;
  Tracker tracker;
  LaserWitness witness;
  MapWitness map_witness{scale};
  KerbMemory kerbs;
  Memory memory;

  std::vector<VoxelFilter> voxel_filters;
  std::vector<CloudView> thinned;
  std::vector<PointLabel> labels;  ///< Of the clouds before thinning.

  const GroundScan* scan = nullptr;
  double scan_time = 0.0;
  SeenAhead sight;
  Frame2 scan_frame;
  double time = 0.0;
  std::vector<Object> hulls = with_capacity<Object>(2 * kClusterRoom);
  std::vector<Object> objects = with_capacity<Object>(2 * kClusterRoom);
  Percept percept;
};

const GroundScan& Perception::Stages::split_ground(std::span<const CloudView> clouds,
                                                   const RoadGuide& guide) {
  if (config.voxel == 0.0) {
    const GroundScan& result = reader.read(clouds, guide, true);
    percept.labels = result.labels;
    return result;
  }
  while (voxel_filters.size() < clouds.size()) voxel_filters.emplace_back(config.voxel * scale);
  thinned.clear();
  std::size_t count = 0;
  for (std::size_t i = 0; i < clouds.size(); ++i) {
    thinned.push_back(clouds[i].fan ? clouds[i] : voxel_filters[i].thin(clouds[i]));
    count += clouds[i].size;
  }
  const GroundScan& result = reader.read(thinned, guide, true);
  make_room(labels, count);
  auto label = labels.begin();
  for (std::size_t i = 0, first = 0; i < clouds.size(); first += thinned[i++].size) {
    if (clouds[i].fan) {
      label = std::copy_n(result.labels.begin() + first, clouds[i].size, label);
      continue;
    }
    for (const std::uint32_t kept : voxel_filters[i].kept_for()) {
      *label++ = kept == VoxelFilter::kDropped ? PointLabel::kInvalid : result.labels[first + kept];
    }
  }
  percept.labels = std::span(labels).first(count);
  return result;
}

void Perception::Stages::look(const PerceptionInput& input) {
  Stopwatch stopwatch;
  const RoadGuide guide{input.manoeuvring ? nullptr : input.route, input.pose, input.progress};
  reader.set_manoeuvring(input.manoeuvring);
  scan = &split_ground(input.clouds, guide);
  scan_time = input.time;
  scan_frame = Frame2::at(input.pose);
  percept.sensor_height = scan->sensor_height;
  percept.problem = scan->problem;
  percept.ms.ground = stopwatch.lap_ms();

  const std::span<const Cluster> found = clusters.find(scan->obstacles);
  percept.ms.cluster = stopwatch.lap_ms();

  const std::span tracked =
      witness.vet(input, found, tracker.update(input.time, guide, found, scan->blind_radius));
  hulls.assign(tracked.begin(), tracked.end());
  if (input.manoeuvring) map_witness.vet(hulls, scan->obstacles, scan_frame, memory.map());
  kerbs.update(input.time, scan_frame, *scan, hulls);
  percept.ms.track = stopwatch.lap_ms();

  if (scan->problem.empty())
    memory.add(input, reader, *scan, clusters, std::span(hulls).first(tracked.size()));
  if (input.manoeuvring && memory.map().is_exact()) {
    memory.outline(guide, hulls);
  } else {
    memory.recall(guide, hulls);
  }
  const double seen = scan->problem.empty() ? seen_ahead(guide, input.path) : 0.0;
  if (seen >= sight.left_at(input) ||
      !Interval{0.0, kSightMemory}.contains(input.time - sight.time))
    sight = {seen, input.time, input.pose.position};
  percept.seen_ahead = sight.left_at(input);
  percept.ms.map = stopwatch.lap_ms();
}

/// A hole in the way is an obstacle to the planner, which will go round it only if it may then
/// drive on. So the ways beside it count, until the plan takes one.
double Perception::Stages::seen_ahead(const RoadGuide& guide, std::span<const Vec2> path) const {
  Way way(guide, path, vehicle);
  double seen = seen_along(way);
  const Vec2 end = scan_frame.to_world(way.next());
  const auto is_hole = [&](const Object& hull) {
    return hull.id == Percept::kHoleId && hull.outline().distance(end) < vehicle.width;
  };
  if (std::ranges::none_of(hulls, is_hole)) return seen;
  for (const double widths : {-3.0, -2.0, -1.0, 1.0, 2.0, 3.0}) {
    const Vec2 aside{vehicle.length, widths * vehicle.width};
    if (RoadFrame(guide).distance_to(aside) > 0.0) continue;
    const std::array turn{scan_frame.to_world(aside)};
    Way beside(guide, turn, vehicle);
    seen = std::max(seen, seen_along(beside));
  }
  return seen;
}

/// Ground that is only guessed, or under grass, counts for so short a way that it is crossed
/// slowly.
double Perception::Stages::seen_along(Way& way) const {
  constexpr double kGuessedWay = 3.0;  // m
  const auto is_there = [&](Vec2 place, bool guessing) {
    const Space space = memory.map().at(scan_frame.to_world(place));
    if (!guessing && reader.is_veiled(place)) return false;
    if (space == Space::kUnseen || space == Space::kGuessed)
      return reader.reaches(place) || (guessing && space == Space::kGuessed);
    return space != Space::kHole;
  };
  way.follow_while(0.5 * vehicle.length + kGuessedWay * scale,
                   [&](Vec2 place) { return is_there(place, true); });
  return way.follow_while(config.range * scale, [&](Vec2 place) { return is_there(place, false); });
}

/// For a cycle between two scans.
void Perception::Stages::carry_on(const PerceptionInput& input) {
  for (Object& hull : hulls) hull.pose.position += (input.time - time) * hull.velocity;
  percept.seen_ahead = sight.left_at(input);
  percept.sensor_height = scan->sensor_height;
  percept.problem = std::abs(input.time - scan_time) <= kLongestSilence
                        ? scan->problem
                        : "no lidar scan has come for half a second";
}

void Perception::Stages::merge(std::span<const Object> given) {
  if (given.empty() || hulls.empty()) {
    percept.objects = given.empty() ? std::span<const Object>(hulls) : given;
    return;
  }
  objects.assign(given.begin(), given.end());
  for (const Object& hull : hulls) {
    const auto takes_it = [&](Object& object) { return merge_into(object, hull, scale); };
    if (hull.id == Percept::kKerbId || hull.id == Percept::kHoleId ||
        std::ranges::none_of(std::span(objects).first(given.size()), takes_it)) {
      objects.push_back(hull);
    }
  }
  percept.objects = objects;
}

Perception::Perception(const PerceptionConfig& config, VehicleBox vehicle)
    : stages_(std::make_unique<Stages>(config, vehicle)) {}
Perception::Perception(Perception&&) noexcept = default;
Perception& Perception::operator=(Perception&&) noexcept = default;
Perception::~Perception() = default;

const Percept& Perception::update(const PerceptionInput& input) {
  Stages& s = *stages_;
  s.percept = {};
  if (!is_finite(input.pose.position) ||
      !std::isfinite(input.pose.yaw + input.time + input.progress)) {
    s.percept.seen_ahead = 0.0;
    s.percept.problem = "the vehicle's pose or the time is not a number";
    return s.percept;
  }
  if (!input.clouds.empty()) {
    s.look(input);
  } else if (s.scan != nullptr) {
    s.carry_on(input);
  }
  if (s.scan != nullptr) s.percept.map = &s.memory.map();
  s.time = input.time;
  s.merge(input.objects);
  return s.percept;
}

void Perception::draw(Sketch& sketch) const {
  const Stages& s = *stages_;
  if (s.scan == nullptr) return;
  draw_scan(s.reader, *s.scan, s.scan_frame, s.scale, sketch);
  draw_free_space(s.memory.map(), sketch);
  draw_hulls(s.hulls, sketch);
}

}  // namespace wayfield
