#include "pilot/stages.hpp"
#include "pilot/tight_stretches.hpp"
#include "road/arrival_place.hpp"
#include "road/detour.hpp"
#include "road/line_fit.hpp"

namespace wayfield {
namespace {

/// The ground for the route's manoeuvres, less all that stands on it.
FreeSpace ground_left(const Route& route, std::span<const Forecast> forecasts) {
  std::vector<Polygon> standing;
  for (const Forecast& forecast : forecasts) {
    if (forecast.moves() || !forecast.present.contains(0.0)) continue;
    const ConvexPolygon outline = forecast.outline_at(0.0);
    standing.emplace_back(outline.begin(), outline.end());
  }
  FreeSpace space = FreeSpace::within({}, standing);
  const std::vector<Polyline> ground =
      route.free_space ? route.free_space->outline : route.outline->lines();
  space.outline.insert(space.outline.end(), ground.begin(), ground.end());
  return space;
}

/// Finds the manoeuvres that `way` needs. False if one of them cannot be driven.
bool prove_detour(Route& way, const PilotConfig& config, const Scene& scene) {
  const Body body = body_of(config.vehicle);
  const Pose2 start = scene.ego.pose();
  std::vector<Interval> spots = way.tight_stretches;
  const double joined = spots.empty() ? way.line.project_anywhere(start).s : spots[0].high;
  const double end = std::min(arrival_on(way), way.line.length() - body.length);
  for (const Interval spot : misfits(way.line, {joined, end}, *way.outline, body))
    spots.push_back(spot);
  if (spots.empty() && !way.goal_pose) return true;
  const RoadEdges ground(ground_left(way, scene.forecasts).outline);
  return !mark_tight_stretches(way, joined, spots,
                               {config.vehicle, config.planning.freespace, ground, start})
              .impasse;
}

/// How much longer a way may be than the one that was missed `waited` seconds ago, m. By the time
/// that the vehicle has come to rest, that is once round a block.
double allowance_after(double waited) { return 150.0 + 50.0 * waited; }

}  // namespace

bool Pilot::find_another_way() {
  const Cause& cause = stages_->decision().cause;
  const bool has_missed = cause.code == Reason::kMissedTurn;
  if ((cause.code != Reason::kNoWay && !has_missed) || !cause.place || !stages_->is_planned())
    return false;
  const PilotConfig& config = stages_->config();
  const Scene& scene = stages_->scene();
  const Body body = body_of(config.vehicle);
  const Errands errands{stages_->passenger_stops().stops_left(route(), scene.place.s),
                        config.vehicle.cruise_speed};
  std::optional<Route> way;
  if (has_missed) {
    const double hold = norm(*cause.place - scene.ego.position) - body.length;
    way = find_way_in_lane(route(), scene.ego.pose(), scene.place.s, hold,
                           allowance_after(stages_->missed_for()), body, errands);
  } else {
    way = find_detour(
        route(), scene.ego.pose(), scene.place.s, *cause.place, body,
        [&](Route& detour) { return prove_detour(detour, config, scene); }, errands);
  }
  if (way) set_route(std::move(*way));
  return way.has_value();
}

}  // namespace wayfield
