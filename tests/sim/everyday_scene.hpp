#pragma once

// Seeded drives in which nothing unusual happens, written as scenario files. A passenger should get
// to the goal of each in comfort.

#include <fmt/core.h>

#include <string>
#include <vector>

#include "../support/random.hpp"
#include "wayfield/io/scenario_file.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield::testing {

class EverydayScene {
 public:
  enum Kind { kBends, kLimits, kFollowing, kStopAndGo, kLights, kKindCount };
  static constexpr std::array kKindNames{"bends", "limits", "following", "stop and go", "lights"};

  explicit EverydayScene(unsigned seed)
      : random_(seed), kind_(static_cast<Kind>(seed % kKindCount)) {
    line("settings: {{vehicle.preset: {}}}\ntime_limit: 400\nroad:", preset_);
    double start_speed = top_ * between(0.0, 1.0);
    if (kind_ == kBends) write_bends();
    if (kind_ == kLimits) {
      write_limits();
      start_speed = std::min(start_speed, limits_.front().second);
    }
    if (kind_ == kFollowing || kind_ == kStopAndGo) write_leader(start_speed);
    if (kind_ == kLights) write_lights();
    line("start: {{s: {}, speed: {:.2f}}}\ngoal: {{s: {:.1f}}}", kStart, start_speed, goal_);
  }

  Kind kind() const { return kind_; }
  const std::string& yaml() const { return yaml_; }

  /// With the limits that change along the road, which a scenario file cannot hold.
  Scenario scenario() const {
    Scenario scenario = parse_scenario(yaml_, "everyday.yaml");
    if (limits_.empty()) return scenario;
    Route& route = scenario.tasks[0].route;
    route.sections.resize(static_cast<std::size_t>(route.line.length()) + 1,
                          route.sections.front());
    for (const auto& [from, limit] : limits_) {
      for (auto i = static_cast<std::size_t>(from); i < route.sections.size(); ++i)
        route.sections[i].speed_limit = limit;
    }
    return scenario;
  }

 private:
  static constexpr double kStart = 10.0;

  template <class... Values>
  void line(fmt::format_string<Values...> format, Values&&... values) {
    yaml_ += fmt::format(format, std::forward<Values>(values)...) + "\n";
  }
  double between(double low, double high) { return random_.uniform(low, high); }
  /// In which the vehicle stops gently from its top speed.
  double run_up() const { return 20.0 + square(top_) / vehicle_.comfort_brake; }

  void write_straight(double length) {
    goal_ = kStart + length;
    line("  length: {:.1f}\n  speed_limit: {:.2f}", goal_ + 2.0 * run_up() + 100.0, limit_);
  }

  /// The road is 3.5 m wide, or leaves the body's sweep 0.4 m a side.
  void write_bends() {
    goal_ = kStart + run_up();
    line("  speed_limit: {:.2f}\n  segments:\n    - {{length: {:.1f}}}", limit_, goal_);
    double tightest = kInfinity;
    for (int bends = random_.integer(1, 3); bends > 0; --bends) {
      const double radius = 12.0 * std::pow(10.0, between(0.0, 1.0) * between(0.0, 1.3));
      const double length = radius * between(0.3, 1.6) / std::max(radius / 80.0, 1.0);
      const double straight = between(5.0, 60.0);
      line("    - {{length: {:.1f}, radius: {:.1f}}}\n    - {{length: {:.1f}}}", length,
           bends % 2 == side_ ? radius : -radius, straight);
      tightest = std::min(tightest, radius);
      goal_ += length + straight;
    }
    goal_ += 30.0;
    const double nose = 0.5 * vehicle_.length + vehicle_.rear_axle;
    const double sweep = vehicle_.width + square(nose) / (2.0 * tightest);
    line("    - {{length: {:.1f}}}\n  width: {:.2f}", 2.0 * run_up() + 100.0,
         std::max(sweep + 0.8, 3.5));
  }

  void write_limits() {
    double s = 0.0;
    for (int changes = random_.integer(3, 5); changes > 0; --changes) {
      limits_.emplace_back(s, 10.0 * random_.integer(2, 13) / 3.6);
      s += (s == 0.0 ? run_up() : 0.0) + between(4.0, 15.0) * std::min(limits_.back().second, top_);
    }
    write_straight(s);
  }

  void write_leader(double start_speed) {
    const double speed = top_ * between(0.4, 0.95);
    write_straight(speed * 35.0);
    const double closing = std::max(start_speed - speed, 0.0);
    const double gap =
        5.0 + between(1.5, 4.0) * start_speed + square(closing) / vehicle_.comfort_brake;
    line("actors:\n  - type: car\n    s: {:.1f}\n    speed: {:.2f}\n    manoeuvres:",
         kStart + 0.5 * vehicle_.length + 2.5 + gap, speed);
    double time = between(5.0, 12.0);
    for (int stops = kind_ == kStopAndGo ? 2 : 0; stops > 0; --stops) {
      const double braking = speed / (between(0.4, 1.0) * vehicle_.comfort_brake);
      const double rising = speed / between(0.8, 2.0);
      line("      - {{time: {:.1f}, speed: 0, duration: {:.1f}}}", time, braking);
      time += braking + between(0.0, 5.0);
      line("      - {{time: {:.1f}, speed: {:.2f}, duration: {:.1f}}}", time, speed, rising);
      time += rising + between(0.0, 6.0);
    }
    line("      - {{time: {:.1f}, speed: {:.2f}, duration: 8}}", time, speed * between(0.8, 1.1));
  }

  /// Yellow lasts as traffic engineers time it: a second, and half of a stop at 3 m/s^2.
  void write_lights() {
    const double spacing = between(6.0, 14.0) * top_ + 20.0;
    write_straight(run_up() + 2.0 * spacing + 20.0);
    line("  lights:");
    for (int i = 0; i < 3; ++i) {
      line("    - s: {:.1f}\n      phases:", kStart + run_up() + i * spacing);
      if (between(0.0, 1.0) < 0.3)
        line("        - {{colour: red, duration: {:.1f}}}", between(3.0, 20.0));
      line("        - {{colour: green, duration: {:.1f}}}", between(5.0, 25.0));
      line("        - {{colour: yellow, duration: {:.1f}}}", std::max(1.0 + limit_ / 6.0, 3.0));
      line("        - {{colour: red, duration: {:.1f}}}", between(4.0, 12.0));
    }
  }

  Random random_;
  Kind kind_;
  const char* preset_ =
      std::array{"commonroad2", "field-paper", "golf-cart", "bus"}[random_.integer(0, 3)];
  Vehicle vehicle_ = Vehicle::preset(preset_);
  double limit_ =
      kind_ == kLimits ? 130.0 / 3.6 : between(20.0, kind_ == kLights ? 70.0 : 130.0) / 3.6;
  double top_ = std::min(limit_, vehicle_.max_speed);
  int side_ = random_.integer(0, 1);
  double goal_ = 0.0;
  std::vector<std::pair<double, double>> limits_;  ///< From each `s` on.
  std::string yaml_;
};

}  // namespace wayfield::testing
