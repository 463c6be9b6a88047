#include <fmt/core.h>

#include <algorithm>

#include "io/routes/drivable.hpp"
#include "road/line_fit.hpp"
#include "road/waypoint_log.hpp"
#include "road/waypoint_route.hpp"

namespace wayfield::routes {
namespace {

/// The cell with room for the vehicle that is nearest to the map frame's origin, where mapping
/// began.
Vec2 natural_start(const OccupancyGrid& grid, const Body& body) {
  const std::vector<float> room = grid.clearances();
  const auto merit = [&](int cell) {
    return std::min<double>(room[cell], body.width) - 1e-3 * norm(grid.centre_of(cell));
  };
  int best = 0;
  for (int cell = 1; cell < std::ssize(room); ++cell) {
    if (room[cell] > 0.0F && merit(cell) > merit(best)) best = cell;
  }
  return grid.centre_of(best);
}

/// One request's attempts at a route.
class GridRouter {
 public:
  GridRouter(OccupancyGrid grid, const RouteOptions& options, const Body& body)
      : grid_(std::move(grid)),
        options_(options),
        body_(body),
        given_(parse_place(options.start, "--start", Projection())) {
    if (const std::optional<Place> goal = parse_place(options.goal, "--goal", Projection()))
      goal_ = goal_pose_at(*goal, options);
    if (!given_ && grid_.free_cell_at({}) >= 0) keep_around({}, grid_);
    start_ = given_ ? *given_ : Place{natural_start(grid_, body)};
    keep_around(start_.position, grid_);
    surface_ = grid_.surface();
    space_ = std::make_shared<const FreeSpace>(FreeSpace{surface_.edges});
    if (given_) start_pose(0.0);
    if (goal_ && grid_.free_cell_at(goal_->pose.position) < 0) {
      throw InputError(
          fmt::format("the goal at {} is not on free ground that is joined to the start",
                      place_of({goal_->pose.position})));
    }
  }

  /// Along a line if one can be driven, and else in a single manoeuvre.
  void lay(const Vehicle& vehicle, Scenario& scenario) const {
    Attempts attempts;
    // In a corridor, it goes on the way that it faces, unless it may back up to its goal.
    const bool has_choice =
        start_.yaw && is_in_corridor(grid_, {start_.position, *start_.yaw}, body_);
    const bool onwards = has_choice && (vehicle.reverse_speed == 0.0 || !goal_);
    if (try_lines(onwards, vehicle, attempts, scenario)) return;
    if (has_choice && try_lines(!onwards, vehicle, attempts, scenario)) return;
    try {
      if (goal_) return lay_manoeuvre(*goal_, vehicle, scenario);
    } catch (const Undrivable&) {
      if (!attempts.refusal) throw;
    }
    if (!attempts.refusal) throw InputError("no line can be laid from the start; give a --goal");
    std::rethrow_exception(attempts.refusal);
  }

 private:
  struct Attempts {
    std::vector<Polyline> ways;
    std::exception_ptr refusal;  ///< That of the most direct line.
  };

  /// The given heading, or else the nearest to `wished` with which the vehicle fits.
  Pose2 start_pose(double wished) const {
    const RoadEdges edges(surface_.edges);
    const Pose2 pose{start_.position, start_.yaw.value_or(wished)};
    const std::optional<double> yaw = fitting_yaw(edges, body_, pose);
    if (yaw && (!start_.yaw || yaw == start_.yaw)) return {pose.position, *yaw};
    throw InputError(
        fmt::format("at the start {}, a vehicle of {:.2f} by {:.2f} m would not stand wholly on "
                    "free ground with {}",
                    place_of({pose.position}), body_.length, body_.width,
                    yaw ? fmt::format("the heading {:.2f}", pose.yaw) : "any heading"));
  }

  /// Each place that proves too tight is barred for the next search. Throws if the ground itself
  /// has no way that is wide enough.
  bool try_lines(bool onwards, const Vehicle& vehicle, Attempts& attempts,
                 Scenario& scenario) const {
    constexpr std::size_t kMostBarred = 3;
    for (Polyline barred; barred.size() <= kMostBarred;) {
      const bool is_direct = !onwards && barred.empty();
      Polyline way;
      try {
        way = way_across(grid_, body_, start_.position, onwards ? start_.yaw : std::nullopt,
                         goal_ ? std::optional(goal_->pose.position) : std::nullopt, barred);
        if (std::ranges::count(attempts.ways, way) > 0) return false;
        attempts.ways.push_back(way);
        lay_line(way, vehicle, scenario);
        return true;
      } catch (const Undrivable& refusal) {
        if (is_direct || !attempts.refusal) attempts.refusal = std::current_exception();
        if (refusal.spot.empty() || !goal_) return false;
        barred.push_back(refusal.place);
      } catch (const InputError&) {
        // A way that is too short or too crooked for a line is left to a manoeuvre.
        if (is_direct && (way.empty() || !goal_)) throw;
        return false;
      }
    }
    return false;
  }

  void lay_line(const Polyline& points, const Vehicle& vehicle, Scenario& scenario) const {
    // Leaves room for the body's rear.
    const std::size_t skipped =
        given_ ? 0
               : std::min<std::size_t>(0.5 * body_.length / grid_.resolution, points.size() / 4);
    std::vector<Waypoint> way;
    for (const Vec2 point : std::span(points).subspan(skipped)) way.push_back({point});
    std::optional<Misfit> found_again_later;
    Route route = lay_through(way, std::max(0.3 * body_.width, grid_.resolution), body_, surface_,
                              found_again_later)
                      .route;
    route.goal_pose = goal_;
    route.free_space = space_;
    const LinePoint first = route.line.at(0.0);
    const double length = route.line.length();
    adopt_if_drivable(std::move(route),
                      given_ ? start_pose(first.heading) : Pose2{first.position, first.heading},
                      surface_, vehicle, options_, scenario);
    note_start(scenario);
    if (!goal_)
      scenario.notes.push_back(fmt::format(
          "Without --goal, it drives to the farthest place with room, {}.", place_of(way.back())));
    scenario.notes.push_back(
        fmt::format("The line is {:.0f} m long. Unknown cells count as blocked.", length));
  }

  void lay_manoeuvre(const GoalPose& goal, const Vehicle& vehicle, Scenario& scenario) const {
    adopt_if_drivable(Route::across(*space_, goal),
                      start_pose(angle_of(goal.pose.position - start_.position)), surface_, vehicle,
                      options_, scenario);
    note_start(scenario);
    scenario.notes.emplace_back("It manoeuvres all the way. Unknown cells count as blocked.");
  }

  void note_start(Scenario& scenario) const {
    if (given_) return;
    scenario.notes.push_back(fmt::format("Without --start, it starts near the map's origin, at {}.",
                                         place_of({scenario.tasks[0].start.position})));
  }

  OccupancyGrid grid_;
  const RouteOptions& options_;
  Body body_;
  std::optional<Place> given_;  ///< The start, if it was given.
  Place start_;
  std::optional<GoalPose> goal_;
  RoadSurface surface_;
  std::shared_ptr<const FreeSpace> space_;
};

}  // namespace

void keep_around(Vec2 point, OccupancyGrid& grid) {
  const int cell = grid.free_cell_at(point);
  if (cell < 0)
    throw InputError(fmt::format("the start at ({:.1f}, {:.1f}) is not on the map's free ground",
                                 point.x, point.y));
  grid.keep_joined_to(cell);
}

void route_on_grid(OccupancyGrid grid, const RouteOptions& options, const Vehicle& vehicle,
                   Scenario& scenario) {
  const GridRouter router(std::move(grid), options, body_of(vehicle));
  lay_or_advise(vehicle, [&](const Vehicle& chosen) { router.lay(chosen, scenario); });
}

}  // namespace wayfield::routes
