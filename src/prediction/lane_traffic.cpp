#include "prediction/lane_traffic.hpp"

#include <algorithm>

#include "prediction/duties.hpp"

namespace wayfield {
namespace {

// Fitted to recorded traffic; docs/prediction.md has the scores.
constexpr double kAccelMemory = 1.0;    // s over which the present acceleration fades
constexpr double kBraking = 2.0;        // m/s^2 that drivers plan with
constexpr double kHardBraking = 3.0;    // m/s^2 that they are expected to use at most
constexpr double kCornering = 8.0;      // m/s^2
constexpr double kQueueGap = 2.4;       // m between standing vehicles
constexpr double kMatchingRate = 0.8;   // 1/s at which a close follower takes its leader's speed
constexpr double kRecoveryRate = 0.05;  // 1/s at which one that has slowed regains its own

constexpr double kSpanned = 1.5;  // m beyond its ends, over which a vehicle rounds a kink

// Of the acceleration. The mean of two unlike guesses errs less than either.
constexpr double kSuggestedShare = 0.5;

double accel_in(const Forecast& forecast, double time) {
  const double step = Forecast::kStep;
  const auto way = [&](double from) {
    return norm(forecast.frame_at(from + step).origin - forecast.frame_at(from).origin);
  };
  return (way(time) - way(time - step)) / square(step);
}

double reach_at(double speed) { return 20.0 + 8.0 * speed; }

/// The squares of the speeds from which a driver can still slow for the bends ahead.
class BendSpeeds {
 public:
  BendSpeeds(const LaneCourse& course, double speed) : per_metre_(kCount / reach_at(speed)) {
    const double spacing = 1.0 / per_metre_;
    double squared = kInfinity;
    for (int i = kCount - 1; i >= 0; --i) {
      const double bend = std::abs(course.at(i * spacing).curvature);
      squared += 2.0 * kBraking * spacing;
      if (squared * bend > kCornering) squared = kCornering / bend;
      squares_[i] = squared;
    }
    // One that is already faster than that is taken at its word.
    boldness_ = std::max(1.0, square(speed) / squared);
  }

  double squared_at(double ahead) const {
    return boldness_ * squares_[static_cast<int>(std::min(ahead * per_metre_, kCount - 1.0))];
  }

 private:
  static constexpr int kCount = 20;

  double per_metre_;
  double boldness_ = 1.0;
  std::array<double, kCount> squares_;
};

/// Of two unit vectors that differ little, without the cost of a root.
Vec2 unit_between(Vec2 a, Vec2 b, double share) {
  const Vec2 chord = mix(a, b, share);
  return (1.5 - 0.5 * squared_norm(chord)) * chord;
}

}  // namespace

LaneTraffic::LaneTraffic(std::shared_ptr<const LaneMap> map, std::size_t capacity)
    : map_(std::move(map)), beliefs_(capacity) {
  drivers_.reserve(capacity);
}

bool LaneTraffic::add(const Object& object, const Route& route, double progress,
                      Forecast& forecast) {
  if (!is_road_user(object)) return false;
  const std::optional<LaneCourse> course =
      map_ ? LaneCourse::on_map(*map_, object, reach_at(norm(object.velocity)), beliefs_)
           : LaneCourse::on_route(route, progress, object);
  if (!course) return false;
  const Vec2 ahead = forecast.frames[0].unrotate(course_of(object));
  const Interval width = object.shape.extent(left_of(ahead));
  if (map_) {
    forecast.keeps_to = Forecast::Way::kLane;
    forecast.lane_axis = course->nearest_direction(kSpanned + forecast.radius, course_of(object));
  }
  const double offset = course->settled_offset();
  drivers_.push_back({&object,
                      &forecast,
                      *course,
                      object.shape.extent(ahead),
                      {offset + width.low, offset + width.high}});
  return true;
}

void LaneTraffic::drive(const Route& route, const Predictor::Context& context, bool suggested) {
  suggested_ = suggested;
  for (Driver& driver : drivers_) {
    if (norm(driver.object->velocity) > kStandingSpeed)
      driver.halt = way_to_halt(*driver.object, driver.length.high, driver.course, route, context);
  }
  for (Driver& driver : drivers_) {
    if (norm(driver.object->velocity) <= kStandingSpeed) continue;
    plan_speed(driver);
    write_frames(driver);
  }
}

std::pair<LaneTraffic::Driver*, double> LaneTraffic::leader_of(const Driver& driver) {
  std::pair<Driver*, double> nearest{nullptr, kInfinity};
  for (Driver& other : drivers_) {
    const double distance = driver.course.distance_to(other.course).value_or(0.0);
    if (distance <= 0.0 || other.object->id == driver.object->id ||
        !driver.width.overlaps(other.width))
      continue;
    const double gap = distance + other.length.low - driver.length.high;
    if (gap < nearest.second) nearest = {&other, gap};
  }
  return nearest;
}

void LaneTraffic::plan_speed(Driver& driver) {
  double speed = norm(driver.object->velocity);
  if (driver.begun || speed <= kStandingSpeed) return;
  driver.begun = true;
  // On a ring road, the one that is asked first is met again, and seen to keep its speed.
  for (int i = 0; i <= kSteps; ++i) {
    driver.speed[i] = speed;
    driver.travel[i] = speed * i * kStep;
  }
  const auto [leader, first_gap] = leader_of(driver);
  if (leader != nullptr) plan_speed(*leader);

  const BendSpeeds bends(driver.course, speed);
  const double first_accel = Interval{-8.0, 3.0}.clamp(driver.object->accel);
  const double first_speed = speed;
  const double fading = std::exp(-kStep / kAccelMemory);
  const double halting = std::max(kBraking, square(speed) / (2.0 * driver.halt + 1e-3));
  double travel = 0.0;
  double memory = 1.0;
  for (int i = 1; i <= kSteps; ++i) {
    memory *= fading;
    double accel =
        memory * first_accel + (1.0 - memory) * kRecoveryRate * std::max(first_speed - speed, 0.0);
    double allowed_squared = bends.squared_at(travel);
    if (leader != nullptr) {
      const double gap = first_gap + leader->travel[i - 1] - travel;
      const double lead_speed = leader->speed[i - 1];
      const double close_squared = square(8.0 + 1.6 * speed);
      const double closeness = close_squared / (close_squared + square(gap));
      accel += closeness * ((1.0 - memory) * kMatchingRate * (lead_speed - speed) - 0.25 * accel);
      allowed_squared = std::min(
          allowed_squared, square(lead_speed) + 2.0 * kBraking * std::max(gap - kQueueGap, 0.0));
    }
    if (suggested_)
      accel = mix(accel, accel_in(*driver.forecast, (i - 0.5) * kStep), kSuggestedShare);
    double next = speed > 0.0 ? std::max(speed + accel * kStep, 0.0) : 0.0;
    if (square(next) > allowed_squared)
      next = std::min(next, std::max(std::sqrt(allowed_squared), speed - kHardBraking * kStep));
    if (const double room = driver.halt - travel - 0.5 * speed * kStep; room < kInfinity) {
      const double shed = 0.5 * halting * kStep;
      next = std::min(next, std::sqrt(square(shed) + 2.0 * halting * std::max(room, 0.0)) - shed);
    }
    travel += 0.5 * (speed + next) * kStep;
    speed = next;
    driver.speed[i] = speed;
    driver.travel[i] = travel;
  }
}

void LaneTraffic::write_frames(const Driver& driver) {
  const LaneCourse& course = driver.course;
  std::array<Frame2, Forecast::kMaxFrames>& frames = driver.forecast->frames;
  const LanePoint first = course.at(0.0);
  const Vec2 heading = Frame2{{}, first.tangent}.unrotate(course_of(*driver.object));
  const Vec2 axis = Frame2{{}, course_of(*driver.object)}.unrotate(frames[0].axis);
  const Vec2 residue =
      frames[0].origin - (first.position + course.offset() * left_of(first.tangent));

  // The offset settles like a critically damped spring, by distance, so that a stop ends it.
  const double rate = 1.0 / (6.0 + 0.8 * driver.speed[0]);
  double error = course.offset() - course.settled_offset();
  double slope = heading.y / heading.x;
  for (int i = 1; i <= kSteps; ++i) {
    const double step = driver.travel[i] - driver.travel[i - 1];
    const double push = (slope + rate * error) * step;
    const double decay = 1.0 / (1.0 + rate * step * (1.0 + 0.5 * rate * step));
    error = (error + push) * decay;
    slope = (slope - rate * push) * decay;

    const LanePoint lane = course.at(driver.travel[i]);
    const Vec2 left = left_of(lane.tangent);
    const Frame2 along{{}, normalized(lane.tangent + slope * left)};
    const Frame2& before = frames[2 * i - 2];
    const Frame2 after =
        step > 0.0 ? Frame2{lane.position + (course.settled_offset() + error) * left + residue,
                            along.rotate(axis)}
                   : before;
    // The share of the step that is covered in its first half, at constant acceleration.
    const double share =
        step > 0.0 ? 0.25 + 0.5 * driver.speed[i - 1] / (driver.speed[i - 1] + driver.speed[i])
                   : 0.0;
    frames[2 * i - 1] = {mix(before.origin, after.origin, share),
                         unit_between(before.axis, after.axis, share)};
    frames[2 * i] = after;
  }
  driver.forecast->frame_count = Forecast::kMaxFrames;
}

}  // namespace wayfield
