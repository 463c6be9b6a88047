#include "pilot/object_memory.hpp"

#include <algorithm>
#include <utility>

namespace wayfield {
namespace {

constexpr double kFarthestLeap = 10.0;  // m. Beyond it, an id has been given to something else.

/// Detectors renumber, so the place counts as well as the id. A neighbour does not: a car beside a
/// lorry is nearer to its centre than the lorry's own ends are.
bool accounts_for(const Object& reported, const Object& expected, double radius) {
  const double apart = squared_norm(reported.pose.position - expected.pose.position);
  if (reported.id == expected.id) return apart < square(kFarthestLeap);
  return apart < square(radius) &&
         separation(reported.outline(), expected.outline()).distance <= 0.0;
}

/// One who is lost from sight in a bend goes on round it.
void turn_with(const Forecast& forecast, double elapsed, Object& object) {
  const Frame2 turn{{}, forecast.frames[0].unrotate(forecast.frame_at(elapsed).axis)};
  object.velocity = turn.rotate(object.velocity);
  object.pose.yaw += std::atan2(turn.axis.y, turn.axis.x);
}

}  // namespace

void coast(Object& object, double elapsed) {
  const double speed = norm(object.velocity);
  if (speed == 0.0) return;
  const double brake = std::max(-object.accel, 0.0);
  const double moving = brake * elapsed > speed ? speed / brake : elapsed;
  const Vec2 velocity = std::max(1.0 - brake * elapsed / speed, 0.0) * object.velocity;
  object.pose.position += 0.5 * moving * (object.velocity + velocity);
  object.velocity = velocity;
}

void swell(Object& object, Interval unseen, double scale, bool keeps_lane) {
  constexpr double kOwnDrift = 0.2;   // m/s, of the frame in which it is remembered.
  constexpr double kSwerving = 3.0;   // m/s^2
  constexpr double kWandering = 0.5;  // m/s^2 across a lane.
  constexpr double kMost = 1.5;       // m
  if (unseen.width() <= 0.0 || object.shape.empty()) return;
  const double accel = norm(object.velocity) > 0.3 * scale ? kSwerving : 0.0;
  const auto growth = [&](double rate) {
    const auto straying = [&](double time) {
      return scale * std::min(time * (kOwnDrift + 0.5 * rate * time), kMost);
    };
    return 2.0 * (straying(unseen.high) - straying(unseen.low));
  };
  // A lidar's hull does not say which way it faces.
  const bool wanders = keeps_lane && object.kind != ObjectKind::kUnknown;
  const ConvexPolygon ways = ConvexPolygon::rectangle(
      growth(accel), growth(wanders ? std::min(accel, kWandering) : accel));
  std::array<Vec2, 4 * ConvexPolygon::kMaxCorners> corners;
  auto* end = corners.begin();
  for (const Vec2 corner : object.shape) {
    for (const Vec2 way : ways) *end++ = corner + way;
  }
  object.shape = ConvexPolygon::hull_of({corners.begin(), end});
}

ObjectMemory::ObjectMemory(double span, std::size_t capacity, double scale)
    : span_(span), scale_(scale) {
  for (Objects* each : {&known_, &before_}) {
    each->objects.reserve(span > 0.0 ? capacity : 0);
    each->unseen_for.reserve(span > 0.0 ? capacity : 0);
  }
}

std::span<const Object> ObjectMemory::recall(std::span<const Object> reported, double time,
                                             std::span<const Forecast> last) {
  const double elapsed = std::max(time - std::exchange(time_, time), 0.0);
  std::swap(known_, before_);
  known_.objects.clear();
  const std::size_t capacity = known_.objects.capacity();
  if (reported.size() >= capacity) return reported;
  known_.objects.assign(reported.begin(), reported.end());
  known_.unseen_for.assign(reported.size(), 0.0);

  for (std::size_t i = 0; i < before_.objects.size() && known_.objects.size() < capacity; ++i) {
    Object& object = before_.objects[i];
    const double unseen_for = before_.unseen_for[i] + elapsed;
    // One with a given future has said itself when it ends.
    if (unseen_for > span_ || !object.future.empty()) continue;
    coast(object, elapsed);
    const auto is_it = [&, radius = object.shape.radius()](const Object& other) {
      return accounts_for(other, object, radius);
    };
    // Lists mostly keep their order.
    if ((i < reported.size() && is_it(reported[i])) || std::ranges::any_of(reported, is_it))
      continue;
    const auto forecast = std::ranges::find(last, object.id, &Forecast::id);
    const Forecast::Way way = forecast == last.end() ? Forecast::Way::kNone : forecast->keeps_to;
    if (way == Forecast::Way::kLane) turn_with(*forecast, elapsed, object);
    // One who is lost from sight on a pavement has most likely gone indoors.
    if (way != Forecast::Way::kPavement)
      swell(object, {before_.unseen_for[i], unseen_for}, scale_, way == Forecast::Way::kLane);
    known_.objects.push_back(object);
    known_.unseen_for.push_back(unseen_for);
  }
  return known_.objects;
}

}  // namespace wayfield
