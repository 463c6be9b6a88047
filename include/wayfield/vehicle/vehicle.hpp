#pragma once

#include <array>
#include <string_view>

#include "wayfield/base/settings.hpp"
#include "wayfield/geometry/convex_polygon.hpp"

namespace wayfield {

enum class MotionModel {
  kDynamic,    ///< A bicycle with linear tyres.
  kKinematic,  ///< A bicycle whose wheels do not slip.
};

inline constexpr std::array<std::string_view, 2> kMotionModelNames{"dynamic", "kinematic"};
inline constexpr std::array<std::string_view, 9> kVehiclePresetNames{
    "commonroad2", "commonroad1", "commonroad3", "field-paper", "risk-paper",
    "golf-cart",   "racer",       "shuttle",     "bus"};

/// A front-steered vehicle. Its centre of mass is taken to be at the centre of its footprint. The
/// defaults are CommonRoad's type 2, a BMW 320i.
struct Vehicle {
  /// One of `kVehiclePresetNames`. Throws InputError for any other name.
  static Vehicle preset(std::string_view name);

  int preset_index = 0;
  MotionModel model = MotionModel::kDynamic;
  double actuator_delay = 0.0;
  double actuator_lag = 0.0;

  double length = 4.508;
  double width = 1.61;
  double height = 1.45;
  double front_axle = 1.1561957064;
  double rear_axle = 1.4227170936;
  double mass = 1093.3;
  double yaw_inertia = 1791.6;
  double front_stiffness = 129700.0;
  double rear_stiffness = 105400.0;

  double max_steer = 1.066;
  double max_steer_rate = 0.4;
  double max_speed = 50.8;
  double max_accel = 11.5;
  double full_power_speed = 7.319;
  double max_brake = 11.5;
  double max_jerk = 115.0;
  double grip = 11.5;

  double cruise_speed = 12.0;
  double clearance = 0.4;
  double comfort_accel = 2.0;
  double comfort_brake = 2.5;
  double comfort_lateral = 3.0;
  double comfort_jerk = 2.5;

  double reverse_speed = 0.0;

  void declare(Settings& s) {
    s.add_indexed(
        "preset", kVehiclePresetNames,
        "Sets every vehicle value but the model, the delay, the lag and reverse_speed",
        [this] { return preset_index; }, [this](int index) { load_preset(index); }, true);
    s.add_choice("model", model, kMotionModelNames, "Bicycle model that the planners use");
    s.add("actuator_delay", actuator_delay, "s", {0, 1}, "Delay of commands that is planned for");
    s.add("actuator_lag", actuator_lag, "s", {0, 1},
          "Time constant of steering and drive that is made up for");
    s.add("length", length, "m", {0.1, 30}, "Length of the footprint");
    s.add("width", width, "m", {0.05, 6}, "Width of the footprint");
    s.add("height", height, "m", {0.05, 6}, "What hangs higher is no obstacle");
    s.add("front_axle", front_axle, "m", {0.02, 15}, "Front axle, ahead of the centre");
    s.add("rear_axle", rear_axle, "m", {0.02, 15}, "Rear axle, behind the centre");
    s.add("mass", mass, "kg", {0.5, 1e5}, "Mass");
    s.add("yaw_inertia", yaw_inertia, "kg m^2", {0.001, 1e7}, "Moment of inertia about z");
    s.add("front_stiffness", front_stiffness, "N/rad", {1, 1e7}, "Of both front tyres, cornering");
    s.add("rear_stiffness", rear_stiffness, "N/rad", {1, 1e7}, "Of both rear tyres, cornering");
    s.add("max_steer", max_steer, "rad", {0.05, 1.3}, "Largest front wheel angle");
    s.add("max_steer_rate", max_steer_rate, "rad/s", {0.02, 20}, "Fastest turn of the wheels");
    s.add("max_speed", max_speed, "m/s", {0.1, 120}, "Top speed");
    s.add("max_accel", max_accel, "m/s^2", {0.1, 30}, "Hardest acceleration");
    s.add("full_power_speed", full_power_speed, "m/s", {0.1, 120},
          "Above it, the hardest acceleration falls in proportion to 1/speed");
    s.add("max_brake", max_brake, "m/s^2", {0.1, 50}, "Hardest braking");
    s.add("max_jerk", max_jerk, "m/s^3", {1, 1000}, "Fastest change of acceleration");
    s.add("grip", grip, "m/s^2", {0.5, 50}, "Radius of the friction circle");
    s.add("cruise_speed", cruise_speed, "m/s", {0.1, 120}, "Speed where the road has no limit");
    s.add("clearance", clearance, "m", {0, 5}, "Safety distance from the footprint to obstacles");
    s.add("comfort_accel", comfort_accel, "m/s^2", {0.1, 30}, "Acceleration in ordinary driving");
    s.add("comfort_brake", comfort_brake, "m/s^2", {0.1, 50}, "Braking in ordinary driving");
    s.add("comfort_lateral", comfort_lateral, "m/s^2", {0.1, 50}, "Cornering in ordinary driving");
    s.add("comfort_jerk", comfort_jerk, "m/s^3", {0.1, 1000},
          "Change of acceleration in ordinary driving, for auto");
    s.add("reverse_speed", reverse_speed, "m/s", {0, 5},
          "Top speed in reverse. 0: it never reverses. Set it only if your program obeys the "
          "decision's gear");
  }

  double wheelbase() const { return front_axle + rear_axle; }
  /// Size relative to a passenger car, by which margins and tolerances are scaled.
  double scale() const { return width / 1.8; }
  ConvexPolygon footprint() const { return ConvexPolygon::rectangle(length, width); }
  double max_curvature() const { return std::tan(max_steer) / wheelbase(); }
  Interval accel_range(double speed) const {
    return {-std::min(max_brake, grip),
            std::min(max_accel * full_power_speed / std::max(speed, full_power_speed), grip)};
  }

  /// Steady cornering: tan(steer) over the curvature of the path.
  double effective_wheelbase(double speed) const;
  /// Steady cornering: how far behind the centre the body does not move sideways.
  double pivot_distance(double speed) const;
  double curvature_at(double steer, double speed) const {
    return std::tan(steer) / effective_wheelbase(speed);
  }

 private:
  void load_preset(int index);
};

}  // namespace wayfield
