#include "perception/memory.hpp"

namespace wayfield {
namespace {

constexpr double kLowThing = 0.7;  // m. A lidar's rings may all miss it, as they may a bar.

constexpr double kHiddenFlank = 0.25;  // m

/// For a raster that covers the map, with two pixels to a cell's side.
PerceptionConfig for_the_map(PerceptionConfig config) {
  config.range = 26.0;
  config.resolution = 0.1;
  return config;
}

}  // namespace

Memory::Memory(const PerceptionConfig& config, const VehicleBox& vehicle)
    : vehicle_(vehicle), soft_height_(config.soft_height), finder_(for_the_map(config), scale_) {}

void Memory::add(const PerceptionInput& input, const ScanReader& reader,
                 const ClusterFinder& clusters, std::span<const Object> objects) {
  among_grass_ = reader.shows_grass();
  wakes_.clear();
  add_wakes(objects, Frame2::at(input.pose));
  add_wakes(input.objects, Frame2::at(input.pose));
  Survey survey = reader.survey();
  // What the vehicle has left behind is looked at in every fourth scan.
  constexpr double kLeftBehind = 3.0;  // m
  if (scans_++ % 4 != 0) survey.rear = -0.5 * vehicle_.length - kLeftBehind * scale_;
  survey.hits = clusters.list_hits(map_.reach(), survey.rear, hits_);
  survey.wakes = wakes_;
  map_.add({input.time, input.pose, input.speed}, survey);
}

/// A wake goes back over the time that a track takes to be sure that it moves.
void Memory::add_wakes(std::span<const Object> objects, const Frame2& vehicle) {
  constexpr double kSureAfter = 1.0;  // s
  constexpr double kCreeping = 0.8;   // m/s. A low post that sinks out of view may seem to.
  for (const Object& object : objects) {
    const double speed = norm(object.velocity);
    const bool moves = speed > (object.height < kLowThing * scale_ ? kCreeping * scale_ : 0.0);
    if (!moves || object.shape.empty() || is_full(wakes_) ||
        !(norm(object.pose.position - vehicle.origin) < 1.5 * map_.reach() + speed * kSureAfter))
      continue;
    const Vec2 along = vehicle.unrotate(object.velocity / speed);
    const ConvexPolygon outline = object.outline().seen_from(vehicle);
    const Interval length = outline.extent(along).grown(map_.cell_size());
    const Interval width = outline.extent(left_of(along)).grown(map_.cell_size());
    const double back = std::max(speed * kSureAfter, scale_);
    const Vec2 middle = (length.middle() - 0.5 * back) * along + width.middle() * left_of(along);
    if (!is_finite(middle)) continue;
    wakes_.push_back(
        ConvexPolygon::rectangle(length.width() + back, width.width()).placed({middle, along}));
  }
}

void Memory::recall(const RoadGuide& guide, double blind_radius, std::vector<Object>& objects) {
  // What is tall is out of sight only behind something else, and shows again before it is reached.
  const double near = std::max(blind_radius, 0.5 * vehicle_.length) + 3.0 * scale_;
  const Vec2 ahead = map_.frame().unrotate(direction(guide.pose.yaw));
  const auto is_behind = [&](const Hit& hit) {
    return dot(ahead, {hit.x, hit.y}) < -vehicle_.length;
  };
  points_.clear();
  for (const Hit& hit : map_.out_of_sight()) {
    const bool slips_through = hit.bottom > 0.0F || hit.top < kLowThing * scale_;
    if (is_behind(hit) || !(slips_through || squared_norm({hit.x, hit.y}) < square(near))) continue;
    // Of a rock in the grass only the top may have shown.
    const bool in_grass = among_grass_ && hit.bottom == 0.0F && hit.top < 1.5 * soft_height_;
    add_square(hit, in_grass ? kHiddenFlank * scale_ : 0.0);
  }
  wrap(Percept::kRememberedId, guide, objects);

  points_.clear();
  // The true edge lies anywhere in the next cell, in which a beam has met ground.
  for (const Hit& hole : map_.holes()) {
    if (!is_behind(hole)) add_square(hole, 0.75 * map_.cell_size());
  }
  wrap(Percept::kHoleId, guide, objects);
}

void Memory::add_square(const Hit& middle, double half_side) {
  const auto half = static_cast<float>(half_side);
  if (points_.size() + 5 > points_.capacity()) return;
  points_.push_back({middle.x, middle.y, middle.top});
  if (half == 0.0F) return;
  for (const float x : {-half, half}) {
    for (const float y : {-half, half}) points_.push_back({middle.x + x, middle.y + y, middle.top});
  }
}

void Memory::wrap(int id, const RoadGuide& guide, std::vector<Object>& objects) {
  if (points_.empty()) return;
  const RoadFrame road(guide);
  const Frame2 vehicle = Frame2::at(guide.pose);
  for (const Cluster& cluster : finder_.find(points_)) {
    for (const ConvexPolygon& hull : cluster.hulls) {
      const ConvexPolygon outline = hull.placed(map_.frame());
      const Vec2 middle = mix(outline[0], outline[outline.size() / 2], 0.5);
      const ConvexPolygon shape = outline.seen_from({middle});
      if (is_full(objects) ||
          road.distance_to(vehicle.to_local(middle)) > shape.radius() + vehicle_.width)
        continue;
      objects.push_back(
          {.id = id, .pose = {middle}, .shape = shape, .height = cluster.height.high});
    }
  }
}

}  // namespace wayfield
