#include "io/routes/drivable.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "io/limits.hpp"
#include "io/routes/rehearsal.hpp"
#include "io/table.hpp"
#include "pilot/tight_stretches.hpp"
#include "road/arrival_place.hpp"
#include "road/laps.hpp"
#include "road/line_fit.hpp"

namespace wayfield::routes {
namespace {

constexpr double kAskew = 0.1;  // rad between the start's heading and the line's

/// A stretch that needs a manoeuvre, or may.
struct Doubt {
  Interval s;
  bool is_certain = false;
};

/// In order along `driven`. Those that lie close together are one.
std::vector<Doubt> doubts_along(const Route& route, Interval driven, const Pose2& start,
                                const RoadEdges& edges, const Body& body) {
  constexpr double kCrosswise = 1.0;  // rad
  std::vector<Doubt> doubts;
  const LinePoint first = route.line.at(driven.low);
  const double turn = std::abs(wrap_angle(start.yaw - first.heading));
  const double offset = norm(start.position - first.position);
  if (turn > kAskew || offset > 0.2 * body.width)
    doubts.push_back({{driven.low, driven.low}, turn > kCrosswise || offset > 2.0 * body.width});

  const Body roomy{body.length, 1.2 * body.width, body.rear_axle, 0.9 * body.max_curvature};
  for (const Interval spot : misfits(route.line, driven, edges, roomy)) {
    if (doubts.empty() || doubts.back().is_certain ||
        spot.low > doubts.back().s.high + 3.0 * body.length)
      doubts.push_back({spot});
    doubts.back().s.high = spot.high;
  }
  const std::vector<Interval> certain = misfits(route.line, driven, edges, body);
  for (Doubt& doubt : doubts) {
    Interval within = Interval::none();
    for (const Interval spot : certain) {
      if (spot.overlaps(doubt.s)) within = {std::min(within.low, spot.low), spot.high};
    }
    if (!within.empty() && !doubt.is_certain)
      doubt = {{doubt.s.low == driven.low ? driven.low : within.low, within.high}, true};
  }
  return doubts;
}

/// Adds `spot` to those in order, and joins it with any that it overlaps.
void add_spot(Interval spot, std::vector<Interval>& spots) {
  for (const Interval other : spots) {
    if (other.overlaps(spot))
      spot = {std::min(spot.low, other.low), std::max(spot.high, other.high)};
  }
  std::erase_if(spots, [&](Interval other) { return other.overlaps(spot); });
  spots.insert(std::ranges::upper_bound(spots, spot.low, {}, &Interval::low), spot);
}

/// Whether a manoeuvre leads from the start onto the line.
bool can_join(Route route, double start_s, const Trial& trial) {
  route.goal_pose.reset();
  return !mark_tight_stretches(route, start_s, {{start_s, start_s}}, trial).impasse;
}

/// Marks the route's tight stretches, and drives them and all that is in doubt. Where that fails on
/// the line, it marks another; where it fails in a manoeuvre, it gives them more room.
TrialResult prove_route(Route& route, double start_s, Trial trial, const RoadSurface& surface) {
  constexpr int kMostRehearsals = 6;
  const double length = trial.vehicle.length;
  // The body's end pokes over the end of a road, but the vehicle stops before that.
  const Interval driven{start_s, std::min(arrival_on(route), route.line.length() - length)};
  std::vector<Interval> doubts;
  std::vector<Interval> spots;
  if (route.has_line()) {
    for (const Doubt& doubt :
         doubts_along(route, driven, trial.start, trial.ground, body_of(trial.vehicle)))
      (doubt.is_certain ? spots : doubts).push_back(doubt.s);
  }
  for (int round = 1;; ++round) {
    TrialResult result = mark_tight_stretches(route, start_s, spots, trial);
    if (result.impasse) {
      // A gap close ahead is part of why the vehicle cannot get onto the line.
      const bool is_hemmed_in = result.impasse->high == start_s && !doubts.empty() &&
                                doubts[0].low < start_s + 3.0 * length;
      if (is_hemmed_in) result.impasse->high = doubts[0].high;
      return result;
    }
    const std::optional<double> reached = falls_short(route, start_s, doubts, trial, surface);
    if (!reached) return result;

    const auto holds_it = [&](Interval stretch) {
      return stretch.grown(length).contains(*reached);
    };
    Interval spot{std::max(*reached, start_s), std::max(*reached, start_s)};
    if (std::ranges::none_of(route.tight_stretches, holds_it)) {
      const auto doubt = std::ranges::find_if(doubts, holds_it);
      if (doubt != doubts.end())
        spot = {doubt->clamp(*reached), std::min(doubt->high, *reached + 4.0 * length)};
      // A start that is askew may be all that keeps it from threading a gap.
      const bool blames_start = round == 1 && doubt != doubts.end() && doubt->low == start_s &&
                                can_join(route, start_s, trial);
      add_spot(blames_start ? Interval{start_s, start_s} : spot, spots);
    } else if (route.has_line() && trial.least_run_up == 0.0) {
      trial.least_run_up = 6.0;
    } else {
      round = kMostRehearsals;
      if (route.goal_pose && *reached > arrival_on(route) - 2.0 * length)
        spot = {arrival_on(route), arrival_on(route)};
    }
    if (round == kMostRehearsals) return {.impasse = spot};
  }
}

std::string text_of(Vec2 place) { return fmt::format("({:.1f}, {:.1f})", place.x, place.y); }

std::string a_vehicle_of(const Vehicle& vehicle) {
  return fmt::format("a vehicle of {:.2f} by {:.2f} m", vehicle.length, vehicle.width);
}

/// Throws if the vehicle cannot stand at the start or at the goal.
void check_ends(const Route& route, const Trial& trial, const RoadSurface& surface) {
  if (!route.goal_pose) return;
  const Pose2& goal = route.goal_pose->pose;
  const RoadEdges& edges = trial.ground;
  const bool any_yaw = route.goal_pose->yaw_tolerance >= kPi;
  if (Region(surface.pieces).contains(goal.position) &&
      (any_yaw ? fitting_yaw(edges, body_of(trial.vehicle), goal).has_value()
               : !touches(edges, body_of(trial.vehicle), goal)))
    return;
  throw InputError(
      fmt::format("at the goal {}, {} would not stand wholly on free ground {}",
                  text_of(goal.position), a_vehicle_of(trial.vehicle),
                  any_yaw ? "with any heading" : fmt::format("with the heading {:.2f}", goal.yaw)));
}

/// Where the smallest vehicle that fails in `spot` does so.
double tightest_in(Interval spot, const ReferenceLine& line, const Trial& trial) {
  const RoadEdges& edges = trial.ground;
  const Body body = body_of(trial.vehicle);
  const Interval around = spot.grown(2.0 * body.length).intersection({0.0, line.length()});
  for (const double size : {0.8, 0.9, 1.0, 1.05, 1.1, 1.15, 1.2}) {
    for (const Interval found :
         misfits(line, around, edges,
                 {body.length, size * body.width, body.rear_axle, body.max_curvature / size})) {
      if (found.overlaps(spot)) return found.intersection(spot).middle();
    }
  }
  return spot.middle();
}

Undrivable refusal_at(const Route& route, double start_s, const Trial& trial,
                      const TrialResult& result, Interval spot) {
  const std::string vehicle = a_vehicle_of(trial.vehicle);
  const char* has_none = result.is_proven ? "there is no room" : "no way was found";
  const std::string start =
      fmt::format("the start {}, heading {:.2f},", text_of(trial.start.position), trial.start.yaw);
  if (route.goal_pose && (!route.has_line() || spot.low >= arrival_on(route))) {
    return Undrivable(fmt::format("{} for {} to manoeuvre {}to the goal {}", has_none, vehicle,
                                  route.has_line() ? "" : "from " + start + " ",
                                  text_of(route.goal_pose->pose.position)));
  }
  if (spot.high <= start_s)
    return Undrivable(
        fmt::format("at {} {} for {} to turn onto the route", start, has_none, vehicle));
  const double s = tightest_in(spot, route.line, trial);
  const std::string where =
      fmt::format("{}, {:.0f} m along the route", text_of(route.line.at(s).position), s - start_s);
  const bool is_askew =
      std::abs(wrap_angle(trial.start.yaw - route.line.at(start_s).heading)) > kAskew;
  Undrivable refusal(
      spot.low <= start_s && is_askew
          ? fmt::format("at {}, the road is narrow or bends tightly, and from {} {} for {} to pass",
                        where, start, has_none, vehicle)
          : fmt::format("at {}, the road is too narrow or bends too tightly for {}", where,
                        vehicle));
  refusal.spot = spot;
  refusal.place = route.line.at(s).position;
  return refusal;
}

/// Three times what the route takes at its speed limits or the cruising speed, if that is lower,
/// and its waits for passengers.
double time_allowed(const Route& route, const Vehicle& vehicle, double manoeuvres) {
  constexpr double kHalt = 5.0;  // s, to stop and plan before a manoeuvre
  double seconds = 20.0 + manoeuvres + kHalt * route.tight_stretches.size();
  for (const RoadSection& section : route.sections) {
    seconds += route.line.length() / route.sections.size() /
               std::min({section.speed_limit, vehicle.cruise_speed, vehicle.max_speed});
  }
  double waiting = 0.0;
  for (const PassengerStop& stop : route.passenger_stops) waiting += stop.wait;
  return std::min(3.0 * seconds + waiting, limits::kDuration);
}

void note_manoeuvres(const Route& route, std::vector<std::string>& notes) {
  if (!route.has_line()) return;
  for (const Interval stretch : route.tight_stretches) {
    if (route.goal_pose && stretch.high >= route.line.length()) continue;
    notes.push_back(
        fmt::format("It manoeuvres from {} to {}, where it cannot follow the line.",
                    stretch.low > 0.0 ? text_of(route.line.at(stretch.low).position) : "the start",
                    text_of(route.line.at(stretch.high).position)));
  }
}

}  // namespace

GoalPose goal_pose_at(const Place& place, const RouteOptions& options) {
  GoalPose goal{{place.position, place.yaw.value_or(0.0)}};
  if (!options.goal_tolerance.empty()) {
    const std::vector<std::string> fields = split_fields(options.goal_tolerance, ',');
    const std::array tolerances{&goal.position_tolerance, &goal.yaw_tolerance};
    for (std::size_t i = 0; i < std::max<std::size_t>(fields.size(), 1); ++i) {
      const double value = i < std::min(fields.size(), tolerances.size())
                               ? parse_number(fields[i]).value_or(0.0)
                               : 0.0;
      if (!(value > 0.0 && value <= limits::kRoadWidth)) {
        throw InputError(fmt::format(
            "--goal-tolerance: '{}' is not METRES or METRES,RADIANS, each above 0 and up to {}",
            one_line(options.goal_tolerance), limits::kRoadWidth));
      }
      *tolerances[i] = value;
    }
  }
  if (!place.yaw) goal.yaw_tolerance = kPi;
  return goal;
}

void adopt_if_drivable(Route route, const Pose2& start, const RoadSurface& surface,
                       const Vehicle& vehicle, const RouteOptions& options, Scenario& scenario) {
  const auto ground =
      route.outline ? route.outline : std::make_shared<const RoadEdges>(surface.edges);
  const Trial trial{vehicle, options.freespace, *ground, start};
  check_ends(route, trial, surface);
  const double start_s =
      Interval{0.0, route.line.length()}.clamp(route.line.project_anywhere(start).s);
  const bool has_ground = route.free_space || route.outline;
  if (!has_ground) route.free_space = std::make_shared<const FreeSpace>(FreeSpace{surface.edges});
  const TrialResult result = prove_route(route, start_s, trial, surface);
  if (!has_ground && route.tight_stretches.empty()) route.free_space.reset();
  if (result.impasse) throw refusal_at(route, start_s, trial, result, *result.impasse);

  note_manoeuvres(route, scenario.notes);
  scenario.surface = surface.pieces;
  scenario.road_edges = surface.edges;
  double end_time = time_allowed(route, vehicle, result.seconds);
  if (options.laps) {
    set_laps(route, *options.laps);
    end_time =
        std::min(*options.laps > 0 ? *options.laps * end_time : kInfinity, limits::kDuration);
  }
  scenario.tasks = {{.route = std::move(route),
                     .start = {.position = start.position, .yaw = start.yaw},
                     .end_time = end_time}};
}

void lay_or_advise(const Vehicle& vehicle, const std::function<void(const Vehicle&)>& lay) {
  try {
    lay(vehicle);
  } catch (const Undrivable& refusal) {
    if (vehicle.reverse_speed > 0.0) throw;
    Vehicle reversing = vehicle;
    reversing.reverse_speed = 1.0;
    try {
      lay(reversing);
    } catch (const InputError&) {
      throw refusal;
    }
    throw InputError(std::string(refusal.what()) +
                     " without reversing, which vehicle.reverse_speed would allow");
  }
}

}  // namespace wayfield::routes
