#include "safety/rule_check.hpp"

#include "rules/lanes/lane_band.hpp"
#include "scene/lawful.hpp"

namespace wayfield {
namespace {

constexpr double kSpeedSlack = 0.5;   // m/s, and a twentieth of the limit.
constexpr double kMendingTime = 1.0;  // s before one that is too fast must be slowing.
constexpr double kLaneSlack = 0.3;    // Of the vehicle's width.

bool is_waived(const Scene& scene, const Trajectory& trajectory, Constraint::Kind kind) {
  using enum Constraint::Kind;
  if (kind == kSpeed) return limits_give_way(scene);
  // Parking and turning round may take the whole road.
  if (kind == kOwnSide || kind == kLane) return trajectory.manoeuvre;
  return kind != kStop;
}

/// The first of `places` that strays from the lanes; their count if none does.
int first_astray(const Vehicle& vehicle, const Route& route, const Constraint& constraint,
                 std::span<const FrenetPoint> places) {
  LaneBand band(route, constraint);
  const auto excess = [&](FrenetPoint place) { return band.at(place.s).distance(place.d); };
  const double allowed = excess(places[0]) + kLaneSlack * vehicle.width;
  return static_cast<int>(
      std::ranges::find_if(places, [&](FrenetPoint place) { return excess(place) > allowed; }) -
      places.begin());
}

}  // namespace

Verdict check_rules(const Vehicle& vehicle, const Scene& scene, const Trajectory& trajectory,
                    int steps) {
  if (scene.constraints.empty() || goal_outranks_rules(scene)) return {};
  const Route& route = *scene.route;
  std::array<FrenetPoint, Trajectory::kMaxSteps + 1> places;
  steps = std::min(steps, Trajectory::kMaxSteps);
  places[0] = scene.place;
  for (int k = 1; k <= steps; ++k)
    places[k] = route.line.project(trajectory.states[k].position, places[k - 1].s);

  const auto wrong_way_at = [&](FrenetPoint place) {
    return is_wrong_way(vehicle, route.section_at(place.s), place.d);
  };
  // A junction has no sides, so one that stands at its exit may be on the wrong one already.
  const bool was_wrong_way =
      wrong_way_at(scene.place) || (scene.ego.speed < vehicle.scale() &&
                                    wrong_way_at({scene.place.s + vehicle.length, scene.place.d}));
  const auto breaks = [&](const Constraint& constraint, int k) {
    if (constraint.kind == Constraint::Kind::kStop) return places[k].s > constraint.s.high;
    if (!constraint.s.contains(places[k].s)) return false;
    if (constraint.kind == Constraint::Kind::kOwnSide)
      return !was_wrong_way && wrong_way_at(places[k]);
    const double mending = 0.25 * vehicle.comfort_brake * (kMendingTime - k * trajectory.step);
    return trajectory.states[k].speed >
           std::max(1.05 * constraint.speed + kSpeedSlack, scene.ego.speed + mending);
  };

  Verdict worst;
  for (const Constraint& constraint : scene.constraints) {
    if (is_waived(scene, trajectory, constraint.kind) || constraint.s.low > places[steps].s)
      continue;
    int k = 1;
    if (constraint.kind == Constraint::Kind::kLane) {
      k = first_astray(vehicle, route, constraint, std::span(places).first(steps + 1));
    } else {
      while (k <= steps && !breaks(constraint, k)) ++k;
    }
    if (k > steps) continue;
    // Beyond a stop line lies crossing traffic, so to run one is as grave as a collision.
    const bool is_stop = constraint.kind == Constraint::Kind::kStop;
    const double weight = scene.rules.breaking == RuleBreaking::kNever ? Verdict::kForbidden
                          : is_stop                                    ? Verdict::kCertain
                                                                       : Verdict::kUnlawful;
    const Verdict verdict{.fault = Fault::kBreaksRule,
                          .time = k * trajectory.step,
                          .harm = is_stop ? trajectory.states[k].speed : 0.0,
                          .weight = weight,
                          .cause = constraint.cause};
    if (verdict.severity() > worst.severity()) worst = verdict;
  }
  return worst;
}

}  // namespace wayfield
