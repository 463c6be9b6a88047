#pragma once

// Seeded scenes of traffic, faults and an imperfect vehicle, written as scenario files so that any
// of them can be driven again and watched.

#include <fmt/core.h>

#include <string>

#include "../support/random.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield::testing {

class RandomScene {
 public:
  explicit RandomScene(unsigned seed) : random_(seed) {
    write_settings();
    write_road();
    yaml_ += "actors:\n";
    for (int i = random_.integer(1, 4); i > 0; --i) write_actor();
    if (!passable_) line("  - {{type: object, size: [1, 40, 1], s: {:.1f}}}", ahead(3.0, 6.0));
    yaml_ += "faults:\n";
    for (int i = random_.integer(1, 3); i > 0; --i) write_fault();
    line("start: {{s: {}, lane: {}, speed: {:.2f}}}", kStart, lane_,
         chance(0.1) ? 0.0 : limit_ * between(0.6, 1.0));
    line("time_limit: 60\ngoal: {{s: {:.1f}}}", goal());
  }

  const std::string& yaml() const { return yaml_; }
  /// Nothing closes the road for good: one lane stays free of all that stands.
  bool passable() const { return passable_; }

 private:
  static constexpr double kStart = 45.0;

  template <class... Values>
  void line(fmt::format_string<Values...> format, Values&&... values) {
    yaml_ += fmt::format(format, std::forward<Values>(values)...) + "\n";
  }

  bool chance(double share) { return random_.uniform(0.0, 1.0) < share; }
  double between(double low, double high) { return random_.uniform(low, high); }
  double either_way(double low, double high) {
    const double size = between(low, high);
    return chance(0.5) ? size : -size;
  }
  /// A place that many seconds ahead at the road's speed.
  double ahead(double low, double high) { return kStart + 8.0 + limit_ * between(low, high); }
  double goal() const { return kStart + 18.0 + 7.5 * limit_; }
  int other_lane(int lane) { return (lane + random_.integer(1, lanes_ - 1)) % lanes_; }

  void write_settings() {
    line("settings:\n  vehicle.preset: {}\n  sim.patience: 6", preset_);
    const auto both = [&](const char* told, const char* name, double value) {
      line("  sim.{0}: {1:.3f}\n  {2}.{0}: {1:.3f}", name, value, told);
    };
    if (chance(0.3)) {
      const double size = between(0.2, 1.0);
      both("estimator", "along_noise", 0.3 * size);
      both("estimator", "across_noise", 0.1 * size);
      both("estimator", "speed_noise", 0.2 * size);
      both("estimator", "yaw_noise", 0.01 * size);
    }
    if (chance(0.3)) both("vehicle", "actuator_delay", between(0.05, 0.3));
    if (chance(0.2)) both("vehicle", "actuator_lag", between(0.1, 0.3));
    if (chance(0.2)) line("  sim.steering_offset: {:.4f}", either_way(0.002, 0.015));
  }

  void write_road() {
    line("road:\n  lanes: {}\n  oncoming: {}\n  lane_width: {:.2f}\n  speed_limit: {:.1f}", lanes_,
         oncoming_ ? 1 : 0, width_, limit_);
    if (chance(0.2)) line("  elevation: [[0, 0], [1000, {:.0f}]]", either_way(20.0, 100.0));
    line("  segments:\n    - {{length: {:.1f}}}", ahead(1.0, 3.0));
    for (int bends = random_.integer(0, 2); bends > 0; --bends) {
      const double radius = either_way(1.0, 5.0) * std::max(square(limit_) / 3.0, 20.0);
      line("    - {{length: {:.1f}, radius: {:.1f}}}", std::min(std::abs(radius), 3.0 * limit_),
           radius);
    }
    line("    - {{length: {:.1f}}}", 40.0 + 14.0 * limit_);
  }

  void write_actor() {
    const int kind = random_.integer(0, 7);
    if (kind == 0 && lanes_ > 1) return write_standing("");
    if (kind == 1 && lanes_ > 1)
      return write_standing(
          fmt::format(", appears_within: {:.1f}", 3.0 + limit_ * between(0.5, 2.5)));
    if (kind == 2 && lanes_ > 1) return write_cut_in();
    if (kind == 3) return write_braking_leader();
    if (kind == 4) return write_cyclist();
    if (kind == 5 && oncoming_) return write_oncoming();
    if (kind == 6) return write_follower();
    write_pedestrian();
  }

  void write_standing(const std::string& more) {
    const char* type = std::array{"car", "truck", "object"}[random_.integer(0, 2)];
    const double s = ahead(2.5, 6.5);
    const double lane = other_lane(free_lane_);
    line("  - {{type: {}, s: {:.1f}, offset: {:.2f}{}}}", type, s,
         lane * width_ + between(-0.3, 0.3), more);
  }

  void write_cut_in() {
    const double s = ahead(1.0, 2.5);
    const int from = other_lane(lane_);
    const double speed = limit_ * between(0.4, 0.8);
    const double within = 4.0 + limit_ * between(0.4, 1.5);
    // No car can turn more than 8 m/s^2, and none changes lanes at over 30 degrees.
    const double across = std::abs(from - lane_) * width_;
    const double quickest = std::max(std::sqrt(5.8 * across / 8.0), 3.25 * across / speed);
    line("  - {{type: car, s: {:.1f}, lane: {}, speed: {:.1f}, follows: true,", s, from, speed);
    line("     manoeuvres: [{{within: {:.1f}, lane: {}, duration: {:.1f}}}]}}", within, lane_,
         std::max(between(1.5, 4.0), quickest));
  }

  void write_braking_leader() {
    const double s = ahead(0.8, 2.5);
    const double speed = limit_ * between(0.6, 1.0);
    const double time = between(0.5, 4.0);
    const double duration = speed / (between(0.25, 1.0) * Vehicle::preset(preset_).max_brake);
    line("  - {{type: car, s: {:.1f}, lane: {}, speed: {:.1f}, follows: true, manoeuvres: [", s,
         lane_, speed);
    line("     {{time: {:.1f}, speed: 0, duration: {:.2f}}},", time, duration);
    line("     {{time: {:.1f}, speed: {:.1f}, duration: {:.1f}}}]}}",
         time + duration + between(0.5, 2.5), limit_, 0.4 * limit_);
  }

  void write_cyclist() {
    const double s = ahead(1.5, 3.5);
    const double offset = between(-1.0, 0.0);
    line("  - {{type: cyclist, s: {:.1f}, offset: {:.2f}, speed: {:.1f}}}", s, offset,
         limit_ * between(0.4, 0.7));
  }

  void write_oncoming() {
    const double s = ahead(4.0, 10.0);
    line("  - {{type: car, s: {:.1f}, lane: {}, speed: {:.1f}}}", s, lanes_,
         -limit_ * between(0.6, 1.0));
  }

  void write_follower() {
    line("  - {{type: car, s: {:.1f}, lane: {}, speed: {:.1f}, follows: true}}",
         kStart - 8.0 - limit_ * between(1.2, 1.8), lane_, 0.8 * limit_);
  }

  /// From one pavement to the other, setting off when the vehicle is near.
  void write_pedestrian() {
    double from = -0.5 * width_ - between(0.5, 2.0);
    double to = (lanes_ + (oncoming_ ? 0.5 : -0.5)) * width_ + between(0.5, 2.0);
    if (chance(0.3)) std::swap(from, to);
    const double s = ahead(2.5, 6.5);
    const double within = 3.0 + limit_ * between(1.5, 5.0);
    line("  - {{type: pedestrian, s: {:.1f}, offset: {:.2f},", s, from);
    line("     manoeuvres: [{{within: {:.1f}, offset: {:.2f}, duration: {:.1f}}}]}}", within, to,
         std::abs(to - from) / between(1.0, 2.5));
  }

  void write_fault() {
    const auto fault = [&](const char* type, double longest, const std::string& more = "") {
      const double time = between(0.5, 7.0);
      line("  - {{type: {}, time: {:.1f}, duration: {:.1f}{}}}", type, time, between(0.1, longest),
           more);
    };
    const auto offset = [](double along, double left) {
      return fmt::format(", ahead: {:.2f}, left: {:.2f}", along, left);
    };
    switch (random_.integer(0, 7)) {
      case 0:
        return fault("dropout", 2.5);
      case 1:
        return fault("delay", 4.0, fmt::format(", by: {:.2f}", between(0.1, 0.8)));
      case 2: {
        const Vec2 jump = random_.point(3.0);
        return fault("pose_jump", 1.5, offset(jump.x, jump.y));
      }
      case 3: {
        const double along = 3.0 + limit_ * between(0.5, 3.0);
        return fault("ghost", 2.0, offset(along, between(-2.0, 2.0)));
      }
      case 4:
        return fault("missed", 1.2);
      case 5:
        return fault("low_grip", 10.0, fmt::format(", factor: {:.2f}", between(0.4, 0.8)));
      case 6:
        return fault("garbage", 2.0);
      default: {
        const double by = either_way(1.0, 10.0) * std::pow(10.0, random_.integer(-1, 3));
        return line("  - {{type: clock_jump, time: {:.1f}, by: {:.2f}}}", between(0.5, 7.0), by);
      }
    }
  }

  Random random_;
  bool cart_ = chance(0.2);
  const char* preset_ = cart_ ? "golf-cart" : chance(0.5) ? "commonroad2" : "field-paper";
  double limit_ = cart_ ? between(3.0, 6.0) : between(6.0, 20.0);
  int lanes_ = random_.integer(1, 3);
  bool oncoming_ = chance(0.4);
  double width_ = between(3.0, 3.75);
  int lane_ = chance(0.75) ? 0 : random_.integer(0, lanes_ - 1);
  int free_lane_ = random_.integer(0, lanes_ - 1);
  bool passable_ = chance(0.95);
  std::string yaml_;
};

}  // namespace wayfield::testing
