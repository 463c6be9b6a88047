#include "perception/memory.hpp"

namespace wayfield {
namespace {

constexpr double kHiddenFlank = 0.25;     // m
constexpr double kThingTolerance = 0.08;  // m. A little more than half the way between two marks.

/// For a raster that covers the map, with two pixels to a cell's side.
PerceptionConfig for_the_map(PerceptionConfig config) {
  config.range = 26.0;
  config.resolution = 0.1;
  return config;
}

Vec2 middle_of(const ConvexPolygon& outline) {
  return mix(outline[0], outline[outline.size() / 2], 0.5);
}

Object filled(Object object, const Outliner::Piece& piece) {
  object.pose.position = middle_of(piece.outline);
  object.shape = piece.outline.seen_from(Frame2::at(object.pose));
  object.height = piece.top;
  return object;
}

}  // namespace

Memory::Memory(const PerceptionConfig& config, const VehicleBox& vehicle)
    : vehicle_(vehicle), soft_height_(config.soft_height), finder_(for_the_map(config), scale_) {}

void Memory::add(const PerceptionInput& input, const ScanReader& reader, const GroundScan& scan,
                 const ClusterFinder& clusters, std::span<const Object> objects) {
  among_grass_ = reader.shows_grass();
  Survey survey = reader.survey();
  if (input.manoeuvring) {
    list_returns(scan.obstacles, clusters, survey);
  } else {
    // What the vehicle has left behind is looked at in every fourth scan.
    constexpr double kLeftBehind = 3.0;  // m
    if (scans_++ % 4 != 0) survey.rear = -0.5 * vehicle_.length - kLeftBehind * scale_;
    survey.near = std::max(scan.blind_radius, 0.5 * vehicle_.length) + 3.0 * scale_;
    survey.hits = clusters.list_hits(map_.reach(), survey.rear, hits_);
  }
  survey.wakes = wakes_.find(input, objects, reader);
  map_.add({input.time, input.pose, input.speed}, survey);
}

void Memory::list_returns(std::span<const Point> obstacles, const ClusterFinder& clusters,
                          Survey& survey) {
  returns_.clear();
  // A cloud that is too dense for the room is thinned evenly.
  const std::size_t stride = 1 + obstacles.size() / hits_.size();
  for (std::size_t i = 0; i < obstacles.size(); i += stride) {
    const Point point = obstacles[i];
    if (squared_norm({point.x, point.y}) > square(map_.reach())) continue;
    hits_[returns_.size()] = clusters.hit_at(point);
    returns_.push_back({point.x, point.y, point.z});
  }
  survey.exact = true;
  survey.returns = returns_;
  survey.hits = std::span(hits_).first(returns_.size());
}

void Memory::recall(const RoadGuide& guide, std::vector<Object>& objects) {
  const Vec2 ahead = map_.frame().unrotate(direction(guide.pose.yaw));
  const auto is_behind = [&](const Hit& hit) {
    return dot(ahead, {hit.x, hit.y}) < -vehicle_.length;
  };
  points_.clear();
  for (const Hit& hit : map_.out_of_sight()) {
    if (!is_behind(hit)) add_thing(hit);
  }
  wrap(Percept::kRememberedId, guide, objects);

  points_.clear();
  for (const Hit& hole : map_.holes()) {
    if (!is_behind(hole)) add_hole(hole);
  }
  wrap(Percept::kHoleId, guide, objects);
}

void Memory::outline(const RoadGuide& guide, std::vector<Object>& objects) {
  replaced_.clear();
  std::erase_if(objects, [&](const Object& object) {
    if (object.velocity != Vec2{} || object.id == Percept::kKerbId ||
        object.outline().distance(guide.pose.position) > map_.reach() - scale_)
      return false;
    if (!is_full(replaced_)) replaced_.push_back(object);
    return true;
  });
  points_.clear();
  for (const Hit& hit : map_.surfaces()) add_thing(hit);
  for (const Outliner::Piece& piece :
       outliner_.wrap(points_, finder_, map_.frame(), map_, kThingTolerance * scale_)) {
    if (is_full(objects)) break;
    const Vec2 middle = middle_of(piece.outline);
    const auto tracked = std::ranges::find_if(replaced_, [&](const Object& object) {
      return object.shape.distance(Frame2::at(object.pose).to_local(middle)) < map_.cell_size();
    });
    Object& object = objects.emplace_back(filled(
        tracked != replaced_.end() ? *tracked : Object{.id = Percept::kRememberedId}, piece));
    // What shows of a car or a wall may be as slim as a person.
    if (object.kind == ObjectKind::kPedestrian && object.shape.radius() > 0.6 * scale_)
      object.kind = ObjectKind::kUnknown;
  }

  points_.clear();
  for (const Hit& hole : map_.holes()) add_hole(hole);
  for (const Outliner::Piece& piece :
       outliner_.wrap(points_, finder_, map_.frame(), map_, map_.cell_size())) {
    if (!is_full(objects)) objects.push_back(filled({.id = Percept::kHoleId}, piece));
  }
}

/// Of a rock in the grass only the top may have shown.
void Memory::add_thing(const Hit& hit) {
  const bool in_grass = among_grass_ && hit.bottom == 0.0F && hit.top < 1.5 * soft_height_;
  add_square(hit, in_grass ? kHiddenFlank * scale_ : 0.0);
}

/// The true edge lies anywhere in the next cell, in which a beam has met ground.
void Memory::add_hole(const Hit& hole) { add_square(hole, 0.75 * map_.cell_size()); }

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
      const Vec2 middle = middle_of(outline);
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
