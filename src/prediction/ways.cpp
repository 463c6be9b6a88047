#include "prediction/ways.hpp"

#include "road/lane_stops.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {
namespace {

constexpr std::size_t kMostUsers = 192;
constexpr std::size_t kMostLegs = 4096;
constexpr std::size_t kMostLegsEach = 48;
constexpr double kWayTime = 12.0;          // s that ways look ahead.
constexpr double kLeastWay = 40.0;         // m
constexpr double kKeenAccel = 2.0;         // m/s^2
constexpr double kKeenCornering = 6.0;     // m/s^2
constexpr double kTownSpeed = 14.0;        // m/s, where there is no limit.
constexpr double kCyclingSpeed = 6.0;      // m/s
constexpr double kTurningRound = 2.7;      // rad
constexpr double kPlausibleMisfit = 12.0;  // Beyond the best.

bool may_be_on_lane(const Object& object) {
  constexpr double kBriskWalk = 2.0;  // m/s
  // m of radius, from as little as a lidar may see of a car to a lorry.
  constexpr Interval kVehicleSize{0.7, 10.0};
  const double speed = norm(object.velocity);
  const bool is_ground = object.id == Percept::kKerbId || object.id == Percept::kHoleId;
  if (object.kind == ObjectKind::kPedestrian || is_ground || object.shape.empty() ||
      !std::isfinite(speed + object.accel + object.yaw_rate))
    return false;
  return object.kind != ObjectKind::kUnknown || speed > kBriskWalk ||
         kVehicleSize.contains(object.shape.radius());
}

bool holds_for_all(const Lanelet::Stop& stop) { return stop.left && stop.straight && stop.right; }

Ways::Passage speed_up(double speed, double top_speed, double way) {
  speed = std::min(speed, top_speed);
  const double end = std::min(std::sqrt(square(speed) + 2.0 * kKeenAccel * way), top_speed);
  const double gathering = (square(end) - square(speed)) / (2.0 * kKeenAccel);
  return {(end - speed) / kKeenAccel + (way - gathering) / std::max(end, 0.1), end};
}

}  // namespace

bool Ways::User::stands() const { return speed <= 3.0 * kStandingSpeed && accel < 0.3; }

Ways::Ways() {
  starts_.reserve(kMostUsers);
  users_.reserve(kMostUsers);
  legs_.reserve(kMostLegs);
}

void Ways::clear() {
  starts_.clear();
  users_.clear();
  legs_.clear();
}

void Ways::find(const LaneMap& map, std::span<const Object> objects,
                std::span<const SignalState> signals, Vec2 centre) {
  clear();
  map_ = &map;
  signals_ = signals;
  for (const Object& object : objects) {
    if (may_be_on_lane(object)) place(object, centre);
  }
  std::ranges::sort(starts_, {}, &Start::remoteness);
  for (const Start& start : starts_) {
    const Object& object = *start.object;
    const Vec2 course = Frame2::at(object.pose)
                            .unrotate(map.at(start.places[0].lanelet, start.places[0].s).tangent);
    users_.push_back({object.id, object.pose.position, norm(object.velocity), object.accel,
                      object.shape.extent(course), start.places[0],
                      object.kind != ObjectKind::kCyclist});
  }
  for (int user = 0; user < std::ssize(users_); ++user) grow(user, starts_[user]);
}

void Ways::place(const Object& object, Vec2 centre) {
  Start start{&object, norm(object.pose.position - centre)};
  LaneFits storage;
  const std::span<LaneFit> fits = fit_to_lanes(*map_, object, storage);
  if (fits.empty()) return;
  std::ranges::sort(fits, {}, &LaneFit::misfit);
  for (const LaneFit& fit : fits.first(std::min(fits.size(), start.places.size()))) {
    if (fit.misfit <= fits[0].misfit + kPlausibleMisfit) start.places[start.count++] = fit.place;
  }
  if (starts_.size() < kMostUsers) return starts_.push_back(start);
  Start& farthest = *std::ranges::max_element(starts_, {}, &Start::remoteness);
  if (start.remoteness < farthest.remoteness) farthest = start;
}

void Ways::grow(int user, const Start& start) {
  const double speed = users_[user].speed;
  const std::size_t first = legs_.size();
  for (const LanePlace& place : std::span(start.places).first(start.count))
    add({.user = user, .lanelet = place.lanelet, .begins = -place.s, .speed = speed});
  for (std::size_t i = first; i < legs_.size() && legs_.size() < first + kMostLegsEach; ++i) {
    const Leg leg = legs_[i];
    const double length = map_->length(leg.lanelet);
    const Passage end = passage(leg, length);
    if (end.time > kWayTime || leg.begins + length > kLeastWay + kWayTime * speed) continue;
    for (const int next : (*map_)[leg.lanelet].successors) {
      Leg on = leg;
      const auto holds = [&](const Lanelet::Stop& stop) {
        return !holds_for_all(stop) && governs(stop, map_->turn(next));
      };
      meet_lights(leg.lanelet, leg.begins, holds, on);
      on.lanelet = next;
      on.begins += length;
      on.time = end.time;
      on.speed = end.speed;
      add(on);
    }
  }
}

void Ways::add(Leg leg) {
  if (legs_.size() == kMostLegs) return;
  const User& user = users_[leg.user];
  const Lanelet& lanelet = (*map_)[leg.lanelet];
  const double length = map_->length(leg.lanelet);
  const double turn = std::abs(map_->turn(leg.lanelet));
  const double bend_speed = turn > kTurning && length > kShortestLane
                                ? std::sqrt(kKeenCornering * std::max(length / turn, 3.0))
                                : kInfinity;
  // Few turn round, and they show it first.
  if (turn > kTurningRound && leg.begins > 0.0) return;
  // By the middle of the bend, at the latest, it must have slowed for it.
  const double room = leg.begins + 0.5 * length;
  if (leg.begins > 0.0 && square(user.speed) > square(bend_speed) + 2.0 * kDutifulBraking * room)
    return;
  const double limit = !user.fills_lane                  ? kCyclingSpeed
                       : lanelet.speed_limit < kInfinity ? lanelet.speed_limit
                                                         : kTownSpeed;
  leg.top_speed = leg.begins > 0.0 ? std::min(std::max(limit, user.speed), bend_speed)
                                   : std::max(std::min(limit, bend_speed), user.speed);
  meet_lights(leg.lanelet, leg.begins, holds_for_all, leg);
  for (const User& other : users_) {
    if (other.place.lanelet != leg.lanelet || !other.stands() || !other.fills_lane) continue;
    const double rear = leg.begins + other.place.s + other.length.low;
    if (other.id != user.id && user.fills_lane &&
        braking_for(user.speed, rear - user.length.high) <= kDutifulBraking)
      leg.ends = std::min(leg.ends, rear);
  }
  legs_.push_back(leg);
}

template <class Holds>
void Ways::meet_lights(int lanelet, double begins, Holds holds, Leg& leg) const {
  const User& user = users_[leg.user];
  for (const Lanelet::Stop& stop : (*map_)[lanelet].stops) {
    if (stop.signal_id == StopLine::kStopSign || !holds(stop)) continue;
    leg.light = light_of(signals_, stop.signal_id);
    leg.light_at = begins + map_->project(lanelet, stop.position, 0.0).s;
    if (stops_at_light(leg.light, leg.light_at - user.length.high, user.speed, user.accel))
      leg.ends = std::min(leg.ends, leg.light_at);
  }
}

Ways::Passage Ways::passage(const Leg& leg, double s) const {
  if (leg.begins + s >= leg.ends) return {kInfinity, 0.0};
  const double entered = std::max(leg.begins, user_of(leg).length.high);
  const Passage on = speed_up(leg.speed, leg.top_speed, std::max(leg.begins + s - entered, 0.0));
  return {leg.time + on.time, on.speed};
}

Light Ways::light_before(const Leg& leg, double s) {
  constexpr double kWidestJunction = 60.0;  // m
  return leg.begins + s - leg.light_at < kWidestJunction ? leg.light : Light{};
}

}  // namespace wayfield
