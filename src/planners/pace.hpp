#pragma once

#include "wayfield/scene/scene.hpp"

namespace wayfield {

/// The speed that reaches the goal's place within its window of time and speed, on an empty road.
class Pace {
 public:
  /// Whether the planner can meet a goal by breaking the speed limit.
  enum class Haste { kNever, kIfRulesAllow };

  explicit Pace(const Vehicle& vehicle, Haste haste = Haste::kNever)
      : haste_(haste), vehicle_(vehicle) {}

  void update(const Scene& scene);

  /// Whether the goal asks for more than driving on.
  bool aims() const { return aims_; }
  /// The goal's conditions, drawn in by a margin, with time counted from now.
  const Goal& target() const { return target_; }
  /// How much what happens at `time` counts. A benchmark's run ends with its goal's window, and its
  /// map may end there too.
  double weight_at(double time) const { return may_hurry_ && time > deadline_ + 0.3 ? 0.01 : 1.0; }
  /// Whether the road is still known at `time`. A replay ends with its goal's window, and its map
  /// is a cut-out of roads that go on.
  bool lasts_until(double time) const {
    return time <= deadline_ + 0.3 || (scene_->rules.traffic_reacts && !may_hurry_);
  }
  /// Whether the goal's window is open at about `moment * step` seconds from now. The first moment
  /// stands for a window that closes sooner.
  bool is_open_at(int moment, double step) const {
    const Interval window = target_.time.grown(0.5 * step);
    return window.contains(moment * step) || (moment == 1 && step > window.high);
  }
  /// For missing the target by so many metres or m/s.
  double miss_cost(double miss) const {
    constexpr double kMissCost = 1200.0;
    constexpr double kMissSlope = 150.0;
    return kMissCost * std::min(square(miss / (0.6 * vehicle_.scale())), 1.0) +
           kMissSlope * miss / (1.0 + 0.02 * miss);
  }
  /// When the goal is expected to be met, within its window.
  double due() const { return due_; }

  /// Whether the road's own speed would reach the goal too soon.
  bool holds_back() const { return urgency_ < 1.0; }

  double speed_at(double s) const { return speed_at(s, urgency_); }
  /// The speeds at `time` from which the goal's can be reached in comfort.
  Interval speeds_at(double time) const;

  /// How far from the goal's place a vehicle would be when due, if from this state on it kept to
  /// the pace.
  double shortfall(double time, double s, double speed) const;

 private:
  static constexpr int kSteps = 64;

  struct Progress {
    double s = 0.0;
    double speed = 0.0;
  };

  /// Urgency 1 is the road's own speed. Less caps it, and more multiplies it.
  double speed_at(double s, double urgency) const;
  double rehearse(double urgency, double duration);
  double urgency_to_reach(double s, double duration, Interval urgencies);

  Haste haste_;
  bool may_hurry_ = false;
  Vehicle vehicle_;
  const Scene* scene_ = nullptr;
  bool aims_ = false;
  Goal target_;
  double deadline_ = kInfinity;
  double due_ = kInfinity;
  double urgency_ = 1.0;
  double cap_ = 0.0;  ///< The speed of urgency 1 as a cap.
  std::array<Progress, kSteps + 1> rehearsal_;
};

}  // namespace wayfield
