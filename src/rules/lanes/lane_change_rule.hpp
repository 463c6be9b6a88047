#pragma once

#include "rules/lanes/gaps.hpp"
#include "rules/lanes/lane_need.hpp"

namespace wayfield {

/// Keeps the vehicle in its lane unless the next one has a gap. For a change that the route needs
/// it indicates, lines up with a gap, and goes; if the room runs out first, it waits. Comes after
/// the rules for queues and passenger stops.
class LaneChangeRule final : public Rule {
 public:
  /// Unless it `governs_choices`, the planner judges the gaps for changes of its own choice.
  explicit LaneChangeRule(bool governs_choices) : governs_choices_(governs_choices) {}

  std::size_t most_constraints(const Route& /*route*/) const override { return 8; }
  void apply(const Situation& now, std::vector<Constraint>& constraints) override;

 private:
  /// The vehicle in its lane.
  struct Footing {
    const Lane& lane;
    double aside = 0.0;  ///< From the lane's middle.
    double drift = 0.0;  ///< m/s to the left.
    double play = 0.0;   ///< How far aside it is still within the lane.
  };

  /// What is remembered of the need that is being met. None of it depends on the route.
  struct Attempt {
    int side = 0;
    double indicated_since = kInfinity;
    double waited = 0.0;  ///< s at a crawl, for want of a gap.
    bool missed = false;
    std::optional<Gap> gap;
  };

  static Footing footing_of(const Situation& now, const Lane& lane);
  static bool is_under_way(const Footing& footing, int side);
  int& open_on(int side) { return open_[side > 0 ? 1 : 0]; }

  void note_crossing(const Footing& footing);
  void indicate(const Situation& now, const Footing& footing, const LaneNeed& need,
                std::vector<Constraint>& constraints);
  /// How many of the `count` lanes on `side` have a gap, from the nearest on.
  int lanes_with_gap(const Situation& now, const Footing& footing, int side, int count,
                     double delay);
  /// How many of them the planner may take of its own choice.
  int lanes_to_choose(const Situation& now, const Footing& footing, int side, bool is_needed_here);
  void get_round_parked(const Situation& now, const Footing& footing,
                        std::vector<Constraint>& constraints);
  /// Sets the speed that gets level with a gap before `until`.
  void seek_gap(const Situation& now, const Footing& footing, int side, double until,
                std::vector<Constraint>& constraints);
  /// Returns the `s` up to which the vehicle keeps to its lane although the next has a gap.
  double pursue(const Situation& now, const Footing& footing, const LaneNeed& need,
                std::vector<Constraint>& constraints);
  void wait_for_gap(const Situation& now, const Footing& footing, const LaneNeed& need,
                    std::vector<Constraint>& constraints);
  /// Has it in the next lane from `s.low` on, within `s`.
  static void send_over(const Situation& now, const Footing& footing, int side, Interval s,
                        std::vector<Constraint>& constraints);
  static Constraint band(const Situation& now, const Footing& footing, std::array<int, 2> open,
                         double until);

  bool governs_choices_;
  Attempt attempt_;
  std::array<int, 2> open_{};  ///< How many lanes it may move to the right, and to the left.
  double last_aside_ = 0.0;
  double last_time_ = 0.0;
};

}  // namespace wayfield
