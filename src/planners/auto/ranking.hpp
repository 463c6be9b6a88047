#pragma once

#include <bit>
#include <cstdint>

#include "scene/lawful.hpp"
#include "wayfield/scene/costs.hpp"

namespace wayfield::autoplan {

/// Times the comfortable: a ride up to these is brisk, and beyond them harsh.
inline constexpr float kBriskPush = 1.15F;
inline constexpr float kBriskBraking = 1.5F;  ///< And cornering.

/// How a plan does in each tier, from the highest to the lowest. No part ever falls along a plan.
struct Score {
  // Guarantees.
  float harm = 0.0F;      ///< Of a collision of our making that is certain, or of leaving the road.
  float breach = 0.0F;    ///< Of stop lines and lanes' directions.
  float speeding = 0.0F;  ///< m/s over the limit, over time.
  float hazard = 0.0F;    ///< Of any collision that is foreseen too soon for brisk braking.
  float exposure = 0.0F;  ///< In the same tier: the time beside one who may be coming over.
  bool swerves = false;   ///< With a hazard either way, braking in lane comes first.
  // Comfort.
  float jolt = 0.0F;    ///< Beyond brisk: the squared excess in m/s^2, over time.
  float doubt = 0.0F;   ///< Of a collision that is foreseen later. It is worth a brisk ride.
  float strain = 0.0F;  ///< As `jolt`, but beyond comfort.
  // Preferences.
  float cost = 0.0F;  ///< A metre of lost progress costs 3.
};

/// Orders scores tier by tier, so that a lower tier never buys anything from a higher one. Within a
/// tier, amounts are graded by their logarithm: else an unavoidable trifle would be worth any
/// harshness that shaves a little off it.
class Ranking {
 public:
  /// Every score that keeps the guarantees and comfort ranks below this.
  static constexpr double kClean = 1 << 17;

  Ranking() = default;
  explicit Ranking(const Scene& scene) : hurried_(goal_outranks_rules(scene)) {
    double next = kClean;
    const auto above_those = [&](double& weight, int grades) {
      weight = next;
      next *= grades;
    };
    if (!hurried_) {
      above_those(strain_, kFineGrades);
      above_those(doubt_, kGrades);
      if (limits_give_way(scene)) above_those(speeding_, kGrades);
      above_those(jolt_, kFineGrades);
      above_those(hazard_, 2 * kFineGrades);
    }
    const bool never = scene.rules.breaking == RuleBreaking::kNever;
    if (never) above_those(harm_, kFineGrades);
    if (!hurried_) above_those(breach_, 2 * kGrades);
    if (!never) above_those(harm_, kFineGrades);
    if (!limits_give_way(scene)) speeding_ = breach_;
  }

  /// Whether the goal comes first, and rules, comfort and forecasts are merely priced.
  bool hurried() const { return hurried_; }

  /// Less is better. Below kClean it is the cost, and a margin of cost may be added to any rank.
  double rank(const Score& score) const {
    const double cost = std::min<double>(cost_of(score), 0.9 * kClean);
    if (score.harm + score.breach + score.speeding + score.hazard + score.exposure + score.doubt +
            score.strain <
        kTrifle)
      return cost;
    const int hazard = fine_grade(score.hazard + score.exposure);
    return cost + strain_ * fine_grade(score.strain) + doubt_ * grade(score.doubt) +
           jolt_ * fine_grade(score.jolt) + speeding_ * grade(score.speeding) +
           hazard_ * (2 * hazard + (hazard > 0 && score.swerves ? 1 : 0)) +
           breach_ * grade(score.breach) + harm_ * fine_grade(score.harm);
  }

  /// Among equal grades, less of each amount is still better.
  static float cost_of(const Score& score) {
    return score.cost + kBreachPrice * (score.breach + score.speeding) +
           kStrainPrice * score.strain;
  }

 private:
  static constexpr int kGrades = 16;
  static constexpr int kFineGrades = 4 * kGrades;
  static constexpr float kTrifle = 0.02F;
  static constexpr float kBreachPrice = 10.0F;
  static constexpr float kStrainPrice = 5.0F;

  /// Zero below a trifle, and four more for each doubling: a float's exponent and first two digits.
  static int fine_grade(float amount) {
    const int steps = (std::bit_cast<std::int32_t>(amount * (1.0F / kTrifle)) >> 21) - 4 * 127;
    return std::clamp(steps + 1, 0, kFineGrades - 4);
  }
  static int grade(float amount) { return (fine_grade(amount) + 3) / 4; }

  bool hurried_ = false;
  // What a grade of each weighs. Zero for one that is only priced.
  double harm_ = 0.0, breach_ = 0.0, speeding_ = 0.0, hazard_ = 0.0;
  double jolt_ = 0.0, doubt_ = 0.0, strain_ = 0.0;
};

/// The preferences by name, as the report shows them.
struct Costs {
  float progress = 0.0F;  ///< Time lost, and speed that is not the wished one.
  float effort = 0.0F;    ///< Acceleration and its changes.
  float lane = 0.0F;      ///< Being off the lane's middle or the route's lane, or squeezed.
  float room = 0.0F;      ///< Nearness to traffic, and to its second guesses.
  float goal = 0.0F;      ///< Missing its window.
  float change = 0.0F;    ///< Of lane, or of mind.

  NamedCosts named() const {
    return {{{"progress", progress},
             {"effort", effort},
             {"lane", lane},
             {"room", room},
             {"goal", goal},
             {"change", change}}};
  }
};

}  // namespace wayfield::autoplan
