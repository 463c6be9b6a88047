#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <set>

#include "support/allocations.hpp"
#include "support/lanelets.hpp"
#include "wayfield/pilot/pilot.hpp"
#include "wayfield/road/routing.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::testing {

/// Crossroads about the origin, with one lane each way. An arm is named by where its traffic heads.
enum Arm { kEast, kNorth, kWest, kSouth };
enum Part { kIn, kStraight, kRightTurn, kLeftTurn, kOut };

inline constexpr double kToLine = 9.0;  ///< From the middle.
inline constexpr double kArmLength = 200.0;
inline constexpr double kTownLimit = 13.9;

constexpr int lanelet_of(int arm, Part part) { return 5 * (arm % 4) + part; }

inline std::vector<int> way_of(int arm, Part part) {
  const int onto = arm + (part == kLeftTurn ? 1 : part == kRightTurn ? 3 : 0);
  return {lanelet_of(arm, kIn), lanelet_of(arm, part), lanelet_of(onto, kOut)};
}

inline std::vector<Lanelet> crossroads_lanelets() {
  constexpr double kAside = 0.5 * kLaneWidth;
  std::vector<Lanelet> all;
  for (int arm = 0; arm < 4; ++arm) {
    const double yaw = 0.5 * kPi * arm;
    const auto at = [&](double x) {
      return Pose2{Frame2::at({{}, yaw}).to_world({x, -kAside}), yaw};
    };
    const auto turn = [&](double radius, Part part) {
      return arc_lanelet(at(-kToLine), 0.5 * kPi * std::abs(radius), 1.0 / radius,
                         {way_of(arm, part)[2]});
    };
    all.push_back(arc_lanelet(at(-kToLine - kArmLength), kArmLength, 0.0,
                              {5 * arm + kStraight, 5 * arm + kRightTurn, 5 * arm + kLeftTurn}));
    all.push_back(arc_lanelet(at(-kToLine), 2.0 * kToLine, 0.0, {lanelet_of(arm, kOut)}));
    all.push_back(turn(kAside - kToLine, kRightTurn));
    all.push_back(turn(kAside + kToLine, kLeftTurn));
    all.push_back(arc_lanelet(at(kToLine), kArmLength));
    all[5 * arm + kIn].left_neighbour = {lanelet_of(arm + 2, kOut), true, false};
    all[5 * arm + kOut].left_neighbour = {lanelet_of(arm + 2, kIn), true, false};
  }
  for (Lanelet& lanelet : all) lanelet.speed_limit = kTownLimit;
  return all;
}

/// Makes `arm` and the one opposite the lesser road.
inline std::vector<Lanelet> with_lesser_road(std::vector<Lanelet> all, Arm arm) {
  for (const int lesser : {arm + 0, arm + 2}) {
    for (const Part own : {kStraight, kRightTurn, kLeftTurn}) {
      for (const Part other : {kStraight, kRightTurn, kLeftTurn}) {
        for (const int main : {arm + 1, arm + 3})
          all[lanelet_of(lesser, own)].gives_way_to.push_back(lanelet_of(main, other));
      }
    }
  }
  return all;
}

/// Each arm's light has the arm's number.
inline std::vector<Lanelet> with_stops(std::vector<Lanelet> all, bool are_lights) {
  for (int arm = 0; arm < 4; ++arm) {
    Lanelet& in = all[lanelet_of(arm, kIn)];
    in.stops.push_back({mix(in.left.back(), in.right.back(), 0.5), are_lights ? arm : -1});
  }
  return all;
}

/// Drives along its way. It minds only what is straight ahead of it, by the intelligent driver
/// model.
struct TownDriver {
  std::vector<int> way;
  double s = 0.0;  ///< Of its centre, from the junction's line.
  double speed = 0.0;
  double wish = speed;
  double sets_off = 0.0;  ///< s
  double hardest_braking = 0.0;
  Object object{.kind = ObjectKind::kVehicle, .shape = ConvexPolygon::rectangle(4.5, 1.8)};

  void place(const LaneMap& map) {
    double along = s + kArmLength;
    std::size_t leg = 0;
    for (; leg + 1 < way.size() && along > map.length(way[leg]); ++leg)
      along -= map.length(way[leg]);
    const LanePoint point = map.at(way[leg], along);
    object.pose = {point.position, angle_of(point.tangent)};
    object.velocity = speed * point.tangent;
    object.yaw_rate = speed * point.curvature;
  }

  void move(double time, const VehicleState& ego, double step) {
    if (time < sets_off || wish == 0.0) return;
    const Frame2 frame = Frame2::at(object.pose);
    const Vec2 ahead = frame.to_local(ego.position);
    double accel = 2.0 * (1.0 - square(square(speed / wish)));
    if (ahead.x > 0.0 && std::abs(ahead.y) < 2.5) {
      const double closing = speed - ego.speed * dot(frame.axis, direction(ego.yaw));
      const double wanted = 2.0 + std::max(speed + speed * closing / 6.0, 0.0);
      accel -= 2.0 * square(wanted / std::max(ahead.x - 4.5, 0.1));
    }
    hardest_braking = std::max(hardest_braking, -accel);
    object.accel = accel;
    speed = std::max(speed + step * accel, 0.0);
    s += step * speed;
  }
};

/// The pilot on a perfect plant, heading east towards the crossroads.
class TownDrive {
 public:
  static constexpr double kStep = 0.1;

  TownDrive(std::vector<Lanelet> lanelets, Part part, double before_line, double speed,
            MapFeatures features = {}, PilotConfig settings = {})
      : config(std::move(settings)),
        map(std::make_shared<const LaneMap>(std::move(lanelets), std::move(features))),
        ego{.position = {-kToLine - before_line - 0.5 * config.vehicle.length, -0.5 * kLaneWidth},
            .speed = speed},
        pilot(config, route_by(part)) {}

  /// Drives until `is_done` or `deadline`, and says whether it was the first.
  bool until(double deadline, const std::function<bool()>& is_done) {
    for (; time < deadline; time += kStep) {
      if (is_done()) return true;
      step();
    }
    return false;
  }
  bool gets_across(double deadline) {
    return until(deadline, [&] { return front() > 0.0 && norm(ego.position) > 30.0; });
  }
  /// Past the junction's line, while it heads east.
  double front() const { return ego.position.x + 0.5 * config.vehicle.length + kToLine; }

  PilotConfig config;
  std::shared_ptr<const LaneMap> map;
  VehicleState ego;
  Pilot pilot;
  std::vector<TownDriver> drivers;
  std::vector<Object> others;  ///< They keep their velocity.
  std::vector<SignalState> signals;

  double time = 0.0;
  double least_gap = kInfinity;
  double least_speed = kInfinity;
  double hardest_braking = 0.0;
  std::set<Reason> reasons;

 private:
  Route route_by(Part part) const {
    const ConvexPolygon box = ConvexPolygon::rectangle(6.0, 3.0);
    const int out = way_of(kEast, part)[2];
    const LanePoint end = map->at(out, 150.0);
    const ConvexPolygon area = box.placed({end.position, end.tangent});
    const RoadSurface surface = surface_of(
        *map, 0.05,
        std::vector<Polygon>{
            {{-kToLine, -kToLine}, {kToLine, -kToLine}, {kToLine, kToLine}, {-kToLine, kToLine}}});
    return find_route(map, surface.edges,
                      {.start = ego.pose(), .goals = {{.areas = {{area.begin(), area.end()}}}}})
        .route;
  }

  void step() {
    std::vector<Object> objects = others;
    for (TownDriver& driver : drivers) {
      driver.place(*map);
      objects.push_back(driver.object);
    }
    const ConvexPolygon body = config.vehicle.footprint().placed(Frame2::at(ego.pose()));
    for (std::size_t i = 0; i < objects.size(); ++i) {
      objects[i].id = static_cast<int>(i) + 1;
      least_gap = std::min(least_gap, separation(body, objects[i].outline()).distance);
    }
    const std::size_t allocations = allocation_count();
    const Decision& decision =
        pilot.step({.time = time, .state = ego, .objects = objects, .signals = signals});
    EXPECT_TRUE(time == 0.0 || allocation_count() == allocations) << "Allocated at " << time;
    reasons.insert(decision.cause.code);
    for (TownDriver& driver : drivers) driver.move(time, ego, kStep);
    for (Object& other : others) other.pose.position += kStep * other.velocity;
    const double before = ego.speed;
    ego = obey(config.vehicle, ego, decision.command, kStep);
    hardest_braking = std::max(hardest_braking, (before - ego.speed) / kStep);
    least_speed = std::min(least_speed, ego.speed);
  }
};

}  // namespace wayfield::testing
