#include "perception/tracking/laser_witness.hpp"

#include <bit>

namespace wayfield {
namespace {

constexpr double kMomentGap = 0.09;     // s between the scans that are kept.
constexpr double kOldestMoment = 2.5;   // s
constexpr double kProofLasts = 1.0;     // s, as while a thing is hidden.
constexpr double kLaserNoise = 0.1;     // m, of a range and a pose together, whatever the vehicle.
constexpr double kBearingNoise = 0.01;  // rad
constexpr double kChangedShare = 0.5;

/// Whether `place` lies within `margin` of each edge's inner side.
bool lies_in(const ConvexPolygon& outline, Vec2 place, double margin) {
  for (int i = 0; i < outline.size(); ++i) {
    const Vec2 edge = outline.after(i) - outline[i];
    const double side = cross(edge, place - outline[i]);
    if (side < 0.0 && square(side) > square(margin) * squared_norm(edge)) return false;
  }
  return true;
}

}  // namespace

void LaserWitness::Sheet::take(const CloudView& cloud, const Pose2& vehicle) {
  const Pose3 body =
      Pose3::from_angles({vehicle.position.x, vehicle.position.y}, 0, 0, vehicle.yaw);
  const Pose3& mounting = cloud.vehicle_from_lidar;
  world_from_laser.position = body * mounting.position;
  for (int i = 0; i < 3; ++i) world_from_laser.axes[i] = body.rotate(mounting.axes[i]);
  fan = cloud.fan;
  ranges.assign(cloud.size, 0.0F);
  returns.clear();
  for (std::size_t i = 0; i < cloud.size; ++i) {
    const Point point = cloud[i];
    if (point.x == 0.0F && point.y == 0.0F) ranges[i] = static_cast<float>(fan.range_max);
    if (!is_valid(point)) continue;
    ranges[i] = std::hypot(point.x, point.y);
    const Vec3 place = world_from_laser * to_vec3(point);
    returns.push_back({place.x, place.y});
  }
}

/// The beams to both sides of the place must pass it too.
bool LaserWitness::Sheet::sees_through(Vec2 place) const {
  const Vec3& eye = world_from_laser.position;
  const Vec3 way = world_from_laser.unrotate({place.x - eye.x, place.y - eye.y, 0.0});
  const double range = norm({way.x, way.y});
  const double middle = 0.5 * (ranges.size() - 1.0);
  const double off_middle =
      wrap_angle(angle_of({way.x, way.y}) - fan.angle_min - middle * fan.angle_increment);
  const double beam = middle + off_middle / fan.angle_increment;
  const double aside = std::max(kLaserNoise / range, kBearingNoise) / std::abs(fan.angle_increment);
  if (!(beam - aside >= 0.0 && beam + aside <= 2.0 * middle)) return false;
  const auto first = ranges.begin() + static_cast<std::ptrdiff_t>(beam - aside);
  const auto last = ranges.begin() + static_cast<std::ptrdiff_t>(std::ceil(beam + aside));
  return std::all_of(first, last + 1, [&](float reach) { return reach > range + kLaserNoise; });
}

std::span<const Object> LaserWitness::vet(const PerceptionInput& input,
                                          std::span<const Cluster> clusters,
                                          std::span<const Object> tracked) {
  if (!std::ranges::all_of(input.clouds, [](const CloudView& cloud) { return bool(cloud.fan); }))
    return tracked;
  const auto make_room_in = [&](Moment& moment) {
    if (moment.sheets.size() != input.clouds.size() || input.time < moment.time)
      moment.time = -kInfinity;
    moment.sheets.resize(input.clouds.size());
    for (std::size_t i = 0; i < input.clouds.size(); ++i) {
      moment.sheets[i].ranges.reserve(std::bit_ceil(input.clouds[i].size + 8));
      moment.sheets[i].returns.reserve(moment.sheets[i].ranges.capacity());
    }
  };
  make_room_in(now_);
  std::ranges::for_each(past_, make_room_in);
  objects_.reserve(2 * kClusterRoom);
  now_.time = input.time;
  for (std::size_t i = 0; i < input.clouds.size(); ++i)
    now_.sheets[i].take(input.clouds[i], input.pose);

  std::erase_if(proofs_, [&](const Proof& proof) {
    return !Interval{0.0, kProofLasts}.contains(input.time - proof.time);
  });
  objects_.clear();
  doubted_.clear();
  for (const Object& object : tracked) {
    if (object.velocity == Vec2{} || is_proven(object) || is_full(doubted_)) {
      objects_.push_back(object);
    } else {
      doubted_.push_back(&object);
    }
  }
  add_still_hulls(Frame2::at(input.pose), clusters);
  keep_moment();
  return objects_;
}

bool LaserWitness::is_proven(const Object& object) {
  const auto known = std::ranges::find(proofs_, object.id, &Proof::id);
  // One scan may have had a bad pose.
  const auto witnesses = std::ranges::count_if(past_, [&](const Moment& past) {
    return now_.time - past.time < kOldestMoment && has_changed_places(object, past);
  });
  if (witnesses < 2) return known != proofs_.end();
  if (known != proofs_.end()) {
    known->time = now_.time;
  } else if (!is_full(proofs_)) {
    proofs_.push_back({object.id, now_.time});
  }
  return true;
}

/// It must have been where its velocity says, and a good part of what that motion would bare or
/// cover must have changed.
bool LaserWitness::has_changed_places(const Object& object, const Moment& past) const {
  const ConvexPolygon outline = object.outline();
  const Vec2 travel = (now_.time - past.time) * object.velocity;
  if (norm(travel) < 1.5 * kLaserNoise) return false;
  const double slack = kLaserNoise + 0.2 * norm(travel);
  const double reach = object.shape.radius() + slack;
  const double bared = std::min(norm(travel) / outline.extent(normalized(travel)).width(), 1.0);
  struct Count {
    int returns = 0;
    int changed = 0;
  };
  const auto compare = [&](const Moment& own, Vec2 shift, const Moment& other) {
    Count count;
    for (const Sheet& sheet : own.sheets) {
      for (const Vec2 place : sheet.returns) {
        if (squared_norm(place + shift - object.pose.position) > square(reach) ||
            !lies_in(outline, place + shift, slack))
          continue;
        ++count.returns;
        count.changed += std::ranges::any_of(
            other.sheets, [&](const Sheet& each) { return each.sees_through(place); });
      }
    }
    return count;
  };
  const Count entered = compare(now_, {}, past);
  const Count left = compare(past, travel, now_);
  const auto is_enough = [&](Count count) {
    return count.changed > 0 && count.changed >= kChangedShare * bared * count.returns;
  };
  return entered.returns > 0 && left.returns > 0 && entered.changed + left.changed >= 2 &&
         (is_enough(entered) || is_enough(left));
}

/// A moving thing has one hull, which may span a room. Its clusters have the true outlines.
void LaserWitness::add_still_hulls(const Frame2& vehicle, std::span<const Cluster> clusters) {
  for (const Object* object : doubted_) {
    const ConvexPolygon whole = object->outline().seen_from(vehicle);
    for (const Cluster& cluster : clusters) {
      for (const ConvexPolygon& hull : cluster.hulls) {
        const Vec2 middle = mix(hull[0], hull[hull.size() / 2], 0.5);
        if (!lies_in(whole, middle, 1e-3)) continue;
        const ConvexPolygon outline = hull.placed(vehicle);
        const Vec2 origin = vehicle.to_world(middle);
        const auto covers = [&](const Object& other) {
          if (norm(other.pose.position - origin) > other.shape.radius()) return false;
          const ConvexPolygon around = other.outline();
          return std::ranges::all_of(outline, [&](Vec2 c) { return lies_in(around, c, 1e-3); });
        };
        if (std::ranges::any_of(objects_, covers)) continue;
        objects_.push_back({.id = object->id,
                            .pose = {origin},
                            .shape = outline.seen_from({origin}),
                            .height = object->height,
                            .position_covariance = object->position_covariance});
      }
    }
  }
}

void LaserWitness::keep_moment() {
  if (now_.time - past_[0].time < kMomentGap) return;
  std::ranges::rotate(past_, past_.end() - 1);
  std::swap(past_[0], now_);
}

}  // namespace wayfield
