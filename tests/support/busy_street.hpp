#pragma once

// A closed loop on a straight street along the x axis, among drivers who react.

#include <gtest/gtest.h>

#include <functional>

#include "geometry/polyline.hpp"
#include "sim/comfort.hpp"
#include "support/allocations.hpp"
#include "wayfield/pilot/pilot.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::testing {

inline constexpr double kStreetLane = 3.5;    // m. The lanes' middles are its multiples in y.
inline constexpr double kStreetLimit = 13.0;  // m/s

/// The line runs in lane `first`, and makes `changes`, whose distances are taken as x.
inline Route street_route(int lanes, std::vector<RouteLaneChange> changes = {}, int first = 0,
                          double length = 600.0) {
  Polyline points;
  for (int x = 0; x <= length; ++x) {
    double lane = first;
    for (const RouteLaneChange& change : changes)
      lane += change.side * ease((x - change.s.low) / change.s.width());
    points.push_back({1.0 * x, lane * kStreetLane});
  }
  Route route(points, {});
  route.sections.assign(2 * points.size(), RoadSection::with_lanes(lanes, kStreetLane));
  for (std::size_t i = 0; i < route.sections.size(); ++i) {
    RoadSection& section = route.sections[i];
    const double y =
        route.line.at(route.line.length() * i / (route.sections.size() - 1)).position.y;
    section.edges = {section.edges.low - y, section.edges.high - y};
    for (Lane& lane : section.lane_storage) lane.centre -= y;
    section.speed_limit = kStreetLimit;
  }
  route.lane_changes = std::move(changes);
  return route;
}

/// Follows by the intelligent driver model, and minds the vehicle once that reaches into its lane.
struct StreetCar {
  static constexpr double kLength = 4.6;
  static constexpr double kWidth = 1.8;

  double x = 0.0;
  double y = 0.0;
  double speed = 0.0;
  double wish = speed;
  Interval halted = Interval::none();  ///< The times at which it brakes and stands.
  double accel = 0.0;
};

struct StreetMoment {
  double time = 0.0;
  VehicleState state;
  Command command;
  Status status = Status::kDriving;
  Reason reason = Reason::kUnstated;
  Indicator indicator = Indicator::kOff;
  bool hazard_lights = false;

  double x() const { return state.position.x; }
  double y() const { return state.position.y; }
};

class BusyStreet {
 public:
  static constexpr double kPeriod = 0.1;

  BusyStreet(Route route, VehicleState start, const PilotConfig& config = {})
      : vehicle(config.vehicle), pilot(config, std::move(route)), state(start) {}

  /// Drives for `duration`, or until `done`.
  void run(double duration, const std::function<bool(const StreetMoment&)>& done = nullptr) {
    for (const double end = time() + duration; time() < end - 1e-6;) {
      step();
      if (done && done(log.back())) return;
    }
  }
  void run_to(double x, double duration = 120.0) {
    run(duration, [&](const StreetMoment& now) { return now.x() > x; });
  }

  double time() const { return kPeriod * log.size(); }
  /// The first moment that `holds`; else one at an infinite time.
  template <class Condition>
  StreetMoment first(Condition holds) const {
    const auto found = std::ranges::find_if(log, holds);
    return found != log.end() ? *found : StreetMoment{.time = kInfinity};
  }
  template <class Value>
  Interval range(Value value, Interval times = {}) const {
    Interval found = Interval::none();
    for (const StreetMoment& moment : log) {
      if (times.contains(moment.time)) found.include(std::invoke(value, moment));
    }
    return found;
  }
  bool gave(Reason reason) const {
    return std::ranges::count(log, reason, &StreetMoment::reason) > 0;
  }
  /// What the indicator has shown, without repeats, such as "-L-".
  std::string indications() const {
    std::string shown;
    for (const StreetMoment& moment : log) {
      const char letter = moment.hazard_lights ? 'H' : "-LR"[static_cast<int>(moment.indicator)];
      if (!shown.ends_with(letter)) shown += letter;
    }
    return shown;
  }

  void expect_a_good_ride() const {
    Drive drive;
    for (const StreetMoment& moment : log) drive.cycles.push_back({.state = moment.state});
    const ComfortPeaks peaks = comfort_of(drive, kPeriod);
    EXPECT_LT(peaks.accel, 1.1 * vehicle.comfort_accel);
    EXPECT_LT(peaks.brake, 1.1 * vehicle.comfort_brake);
    EXPECT_LT(peaks.lateral, 1.1 * vehicle.comfort_lateral);
    EXPECT_LT(peaks.jerk, 1.3 * vehicle.comfort_jerk);
    EXPECT_GT(least_gap, 0.3);
    EXPECT_EQ(std::ranges::count(log, Status::kOverruled, &StreetMoment::status), 0);
    EXPECT_EQ(allocations, 0U);
  }

  Vehicle vehicle;
  Pilot pilot;
  VehicleState state;
  std::vector<StreetCar> cars;
  std::vector<SignalState> signals;
  std::vector<StreetMoment> log;
  double least_gap = kInfinity;
  double forced_braking = 0.0;  ///< The hardest of a driver who had the vehicle next ahead.
  std::size_t allocations = 0;

 private:
  void step() {
    std::vector<Object> objects;
    for (const StreetCar& car : cars) {
      const Object object{.id = static_cast<int>(&car - cars.data()) + 1,
                          .kind = ObjectKind::kVehicle,
                          .pose = {{car.x, car.y}},
                          .shape = ConvexPolygon::rectangle(car.kLength, car.kWidth),
                          .velocity = {car.speed, 0.0},
                          .accel = car.accel};
      const double apart = norm(object.pose.position - state.position);
      if (apart < 120.0) objects.push_back(object);
      if (apart > 20.0) continue;
      const ConvexPolygon own = vehicle.footprint().placed(Frame2::at(state.pose()));
      least_gap = std::min(least_gap, separation(own, object.outline()).distance);
    }
    const Decision* decision = nullptr;
    const std::size_t count = allocations_in([&] {
      decision =
          &pilot.step({.time = time(), .state = state, .objects = objects, .signals = signals});
    });
    allocations += log.empty() ? 0 : count;
    log.push_back({time(), state, decision->command, decision->status, decision->cause.code,
                   decision->indicator, decision->hazard_lights});
    for (StreetCar& car : cars) car.accel = accel_of(car);
    for (StreetCar& car : cars) {
      const double speed = std::max(car.speed + kPeriod * car.accel, 0.0);
      car.x += 0.5 * kPeriod * (car.speed + speed);
      car.speed = speed;
    }
    state = obey(vehicle, state, decision->command, kPeriod);
  }

  double accel_of(const StreetCar& car) {
    if (car.wish == 0.0 || car.halted.contains(time())) return car.speed > 0.0 ? -2.0 : 0.0;
    double gap = kInfinity;
    double lead_speed = 0.0;
    const auto mind = [&](double x, double length, double speed) {
      const double apart = x - car.x - 0.5 * (length + car.kLength);
      if (x <= car.x || apart >= gap) return false;
      gap = apart;
      lead_speed = speed;
      return true;
    };
    for (const StreetCar& other : cars) {
      if (std::abs(other.y - car.y) < car.kWidth) mind(other.x, car.kLength, other.speed);
    }
    const bool behind_vehicle =
        std::abs(state.position.y - car.y) < 0.5 * (kStreetLane + vehicle.width) &&
        mind(state.position.x, vehicle.length, state.speed);
    const double wanted =
        2.0 + std::max(car.speed + car.speed * (car.speed - lead_speed) / 4.5, 0.0);
    const double accel = std::max(
        2.0 * (1.0 - square(square(car.speed / car.wish)) - square(wanted / std::max(gap, 0.1))),
        car.speed > 0.0 ? -8.0 : 0.0);
    if (behind_vehicle) forced_braking = std::max(forced_braking, -accel);
    return accel;
  }
};

/// Cars in one lane from `x.high` back to `x.low`, with `spacing` between their centres.
inline void add_stream(BusyStreet& street, double y, Interval x, double spacing, double speed) {
  // So that each is content with its gap.
  const double crowding = square((2.0 + speed) / (spacing - StreetCar::kLength));
  for (int i = 0; x.high - i * spacing >= x.low; ++i) {
    street.cars.push_back(
        {x.high - i * spacing, y, speed, i == 0 ? speed : speed / std::pow(1.0 - crowding, 0.25)});
  }
}

}  // namespace wayfield::testing
