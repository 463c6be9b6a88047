#pragma once

#include <array>

#include "rules/rule.hpp"

namespace wayfield {

/// Something on the road near the vehicle.
struct RoadUser {
  enum class State {
    kMoving,
    kParked,    ///< It stands, and nothing suggests that it will move on. So does any obstacle.
    kPausing,   ///< It stands by itself, but has just been driving.
    kQueueing,  ///< It waits in turn, or is getting going after that.
  };

  int id = 0;
  Vec2 position;
  Interval s;
  /// From the middle of the vehicle's own lane or, if it is on none that runs its way, the line.
  Interval across;
  double next_across = 0.0;  ///< Of its middle, when a change of lane would be half done.
  double speed = 0.0;        ///< Along the route.
  double next_speed = 0.0;   ///< At the time of `next_across`.
  ObjectKind kind = ObjectKind::kUnknown;
  bool is_crosswise = false;  ///< It is in the lane of another stream, which runs at an angle.
  State state = State::kMoving;
  double still_for = 0.0;  ///< s for which it has been seen to stand.
};

/// Who is on the road around the vehicle, and which of those who stand are a queue.
class RoadUsers {
 public:
  RoadUsers() { users_.reserve(kMostUsers); }

  /// Once per cycle. Does not allocate.
  void update(const Situation& now);

  /// From the farthest ahead to the farthest behind.
  std::span<const RoadUser> all() const { return users_; }
  /// The offset from the line, at `s`, from which `RoadUser::across` counts.
  double middle_at(double s) const;

 private:
  static constexpr std::size_t kMostUsers = 128;
  static constexpr int kBehind = 24;  ///< Samples of the road, a vehicle's length apart.
  static constexpr int kSamples = 72;

  struct Sample {
    Vec2 position;
    double middle = 0.0;
  };

  struct History {
    int id = 0;
    double seen_at = -kInfinity;
    double still_since = 0.0;
    double queued_at = -kInfinity;
    bool has_driven = false;
    bool is_barrier = false;
  };

  void sample_road(const Situation& now);
  /// Empty if `point` is not on the road.
  std::optional<FrenetPoint> place_of(const Situation& now, Vec2 point, double radius) const;
  void add(const Situation& now, const Forecast& piece);
  History& history_of(int id, double time);
  bool waits_in_turn(const Situation& now, const RoadUser& user, const History& history) const;
  void classify(const Situation& now, RoadUser& user);

  double first_s_ = 0.0;
  double spacing_ = 1.0;
  std::array<Sample, kSamples> samples_;
  std::vector<RoadUser> users_;
  std::array<History, 2 * kMostUsers> histories_;
};

}  // namespace wayfield
