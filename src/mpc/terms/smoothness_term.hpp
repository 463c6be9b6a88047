#pragma once

#include "wayfield/mpc/term.hpp"

namespace wayfield {

/// Move suppression: squared jerk, and the squared steering rate, priced by the lateral jerk that
/// it causes.
class SmoothnessTerm final : public Term {
 public:
  SmoothnessTerm(const Vehicle& vehicle, double jerk_weight, double steering_weight)
      : vehicle_(vehicle), jerk_weight_(jerk_weight), steering_weight_(steering_weight) {}

  void add(const Scene& scene, const OperatingPoint& at, StageModel& model) const override {
    // At a crawl, turning the wheel at its full rate still costs as much as this jerk, in m/s^3.
    constexpr double kCrawlJerk = 4.0;
    const double speed = scene.ego.speed;
    const double jerk_per_rate = square(speed) / vehicle_.effective_wheelbase(speed);
    const double price = square(jerk_per_rate) + square(kCrawlJerk / vehicle_.max_steer_rate);
    model.add_square(steering_weight_ * price, at.rates.steer, {{Variable::kSteerRate, 1.0}});
    model.add_square(jerk_weight_, at.rates.jerk, {{Variable::kJerk, 1.0}});
  }

 private:
  Vehicle vehicle_;
  double jerk_weight_;
  double steering_weight_;
};

}  // namespace wayfield
