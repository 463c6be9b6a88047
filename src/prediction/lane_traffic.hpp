#pragma once

#include <memory>
#include <vector>

#include "prediction/lane_course.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield {

/// Drives road users along their lanes, each behind the one ahead of it, and as far as their duties
/// let them. None makes way for another's crossing.
class LaneTraffic {
 public:
  LaneTraffic(std::shared_ptr<const LaneMap> map, std::size_t capacity);

  void begin_cycle(double now) {
    drivers_.clear();
    beliefs_.begin_cycle(now);
  }
  /// False if the object follows no lane. Otherwise `drive` writes `forecast`, unless it stands.
  bool add(const Object& object, const Route& route, double progress, Forecast& forecast);
  /// If the forecasts already hold `suggested` motions, their speeds count too.
  void drive(const Route& route, const Predictor::Context& context, bool suggested);

 private:
  /// Speeds are worked out for every second frame.
  static constexpr int kSteps = (Forecast::kMaxFrames - 1) / 2;
  static constexpr double kStep = 2.0 * Forecast::kStep;

  struct Driver {
    const Object* object = nullptr;
    Forecast* forecast = nullptr;
    LaneCourse course;
    Interval length;          ///< Of its shape, along its course.
    Interval width;           ///< Offsets that it covers in the lane.
    double halt = kInfinity;  ///< The way after which it stands.
    bool begun = false;
    std::array<float, kSteps + 1> travel{};
    std::array<float, kSteps + 1> speed{};
  };

  /// The nearest driver in the way, and the gap to it.
  std::pair<Driver*, double> leader_of(const Driver& driver);
  void plan_speed(Driver& driver);
  static void write_frames(const Driver& driver);

  std::shared_ptr<const LaneMap> map_;
  LaneBeliefs beliefs_;
  std::vector<Driver> drivers_;
  bool suggested_ = false;
};

}  // namespace wayfield
