#include "road/waypoint_route.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "geometry/laps.hpp"
#include "geometry/polyline.hpp"
#include "geometry/smoothing.hpp"
#include "road/line_fit.hpp"
#include "road/waypoint_log.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

constexpr double kLaneWidth = 2.2;  // Body widths.

ReferenceLine line_through(const Polyline& points, bool is_closed) {
  return is_closed ? ReferenceLine::closed(std::span(points).first(points.size() - 1))
                   : ReferenceLine(points);
}

/// The ground between `edges` beside `points`, running on for `overrun` metres past both ends. With
/// no overrun it is closed.
RoadSurface strip_along(const Polyline& points, const std::vector<Interval>& edges,
                        double overrun) {
  constexpr std::size_t kChunk = 16;
  const bool is_closed = overrun == 0.0;
  const ReferenceLine line = line_through(points, is_closed);
  const std::vector<double> arcs = arc_lengths(points);
  Polyline right;
  Polyline left;
  const auto add = [&](double s, Interval offsets) {
    right.push_back(line.at(s).beside(offsets.low));
    left.push_back(line.at(s).beside(offsets.high));
  };
  if (!is_closed) add(-overrun, edges.front());
  for (std::size_t i = 0; i + (is_closed ? 1 : 0) < points.size(); i += 2) add(arcs[i], edges[i]);
  is_closed ? add(0.0, edges.front()) : add(line.length() + overrun, edges.back());

  RoadSurface surface;
  for (std::size_t first = 0; first + 1 < right.size(); first += kChunk) {
    const std::size_t end = std::min(first + kChunk + 1, right.size());
    Polygon& piece = surface.pieces.emplace_back(right.begin() + first, right.begin() + end);
    piece.insert(piece.end(), left.rend() - end, left.rend() - first);
  }
  constexpr double kCrack = 1e-4;  // m
  const Region region(surface.pieces);
  std::vector<Segment> boundary;
  for (std::size_t i = 1; i < right.size(); ++i) {
    region.trace({right[i - 1], right[i]}, kCrack, boundary);
    region.trace({left[i], left[i - 1]}, kCrack, boundary);
  }
  if (!is_closed) {
    region.trace({left.front(), right.front()}, kCrack, boundary);
    region.trace({right.back(), left.back()}, kCrack, boundary);
  }
  surface.edges = chain(boundary);
  return surface;
}

/// One lane, wider around bends by what the body's ends sweep out.
std::vector<Interval> assumed_edges(const Polyline& points, bool is_closed, const Body& body) {
  const ReferenceLine line = line_through(points, is_closed);
  std::vector<Interval> edges;
  for (const double s : arc_lengths(points)) {
    double bend = 0.0;
    for (int k = -6; k <= 6; ++k) {
      bend = std::max(bend, ease(1.5 - std::abs(k) / 4.0) *
                                std::abs(line.at(s + k * body.length / 3.0).curvature));
    }
    edges.push_back(
        Interval{0.0, 0.0}.grown(0.5 * kLaneWidth * body.width + 0.3 * square(body.length) * bend));
  }
  return edges;
}

/// The waypoints' own edges, as offsets from `points`, which lie beside them.
std::vector<Interval> edges_beside(const std::vector<Waypoint>& waypoints, const Polyline& points) {
  std::vector<Interval> edges;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Vec2 along =
        normalized(points[std::min(i + 1, points.size() - 1)] - points[i == 0 ? 0 : i - 1]);
    const double shift = cross(along, waypoints[i].position - points[i]);
    edges.push_back({waypoints[i].edges.low + shift, waypoints[i].edges.high + shift});
  }
  return edges;
}

/// The cause is mostly one stray point, so the message names the longest step.
void check_length(const std::vector<Waypoint>& log, double spacing) {
  constexpr double kMostPoints = 2e6;
  constexpr double kLongestLine = 9e5;  // m. Leaves bends room within what a ReferenceLine takes.
  const double most = std::min(kMostPoints * spacing, kLongestLine);
  const std::vector<double> arcs = arc_lengths(positions_of(log));
  if (arcs.empty() || arcs.back() < most) return;
  std::pair<double, std::size_t> longest;
  for (std::size_t i = 1; i < arcs.size(); ++i)
    longest = std::max(longest, {arcs[i] - arcs[i - 1], i});
  throw InputError(
      fmt::format("the route is {:.0f} km long, and the most for this vehicle is {:.0f} km; its "
                  "longest step, of {:.0f} m, ends at {}",
                  arcs.back() / 1e3, most / 1e3, longest.first, place_of(log[longest.second])));
}

void note_gaps(const std::vector<Waypoint>& log, const Body& body,
               std::vector<std::string>& notes) {
  const Polyline points = positions_of(log);
  const double least = std::max(5.0 * usual_step(points), 2.0 * body.length);
  int count = 0;
  std::pair<double, std::size_t> longest;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double step = norm(points[i] - points[i - 1]);
    count += step > least ? 1 : 0;
    longest = std::max(longest, {step, i - 1});
  }
  if (count == 0) return;
  notes.push_back(
      fmt::format("Bridged gaps of more than {:.0f} m: {}. The longest is {:.0f} m, from {}.",
                  least, count, longest.first, place_of(log[longest.second])));
}

/// The first place at which the body cannot follow `fitted`, or at which the line had to
/// be moved more than `farthest` from the waypoints.
std::optional<Misfit> find_misfit(const std::vector<Waypoint>& waypoints, const Polyline& smooth,
                                  const Polyline& fitted, const RoadEdges& edges, const Body& body,
                                  double farthest) {
  std::size_t place = first_misfit(fitted, edges, body);
  for (std::size_t i = 0; i < place; ++i) {
    const Vec2 along =
        normalized(fitted[i + 1 < fitted.size() ? i + 1 : i] - fitted[i == 0 ? 0 : i - 1]);
    if (std::abs(cross(along, fitted[i] - waypoints[i].position)) > farthest) place = i;
  }
  if (place == fitted.size()) return std::nullopt;

  const ReferenceLine given(smooth);
  const std::vector<double> arcs = arc_lengths(smooth);
  std::pair<double, std::size_t> tightest{0.0, place};
  for (std::size_t i = locate(arcs, arcs[place] - body.length).index;
       i < arcs.size() && arcs[i] < arcs[place] + 2.0 * body.length; ++i) {
    tightest = std::max(tightest, {std::abs(given.at(arcs[i]).curvature), i});
  }
  const bool bend = tightest.first * body.length > 0.3;
  const std::size_t at = bend ? tightest.second : place;
  const std::string where =
      fmt::format("{}, {:.0f} m along the route", place_of(waypoints[at]), arcs[at]);
  const std::string vehicle =
      fmt::format("a vehicle of {:.2f} by {:.2f} m", body.length, body.width);
  if (!bend)
    return Misfit{arcs[place], fmt::format("at {}, the road is too narrow for {}", where, vehicle)};
  const double radius = 1.0 / tightest.first;
  const double smallest = std::hypot(1.0 / body.max_curvature, body.rear_axle);
  return Misfit{
      arcs[place],
      fmt::format("at {}, a bend of {:.1f} m radius is too tight for {}{}", where, radius, vehicle,
                  radius < 0.95 * smallest
                      ? fmt::format(", which turns in no less than {:.1f} m", smallest)
                      : " to stay on the road")};
}

void note_move(const std::vector<Waypoint>& log, const std::vector<Waypoint>& filled,
               const Polyline& fitted, WaypointRoute& result) {
  const std::vector<double> arcs = arc_lengths(fitted);
  const std::vector<double> log_arcs = arc_lengths(positions_of(log));
  std::size_t farthest = 0;
  double sum = 0.0;
  for (std::size_t i = 0, k = 0; i < log.size(); ++i) {
    const auto distance = [&](std::size_t j) { return norm(filled[j].position - log[i].position); };
    if (i > 0) k = locate(arcs, arcs[k] + 0.9 * (log_arcs[i] - log_arcs[i - 1])).index;
    while (k + 1 < filled.size() && distance(k + 1) < distance(k)) ++k;
    const double move = std::abs(result.route.line.project(log[i].position, arcs[k]).d);
    sum += move;
    if (move > result.largest_move) farthest = i;
    result.largest_move = std::max(result.largest_move, move);
  }
  result.notes.push_back(fmt::format(
      "The line is {:.0f} m long. Smoothing moved it {:.2f} m from the points on average, and "
      "{:.2f} m at most, at {}.",
      result.route.line.length(), sum / log.size(), result.largest_move, place_of(log[farthest])));
}

}  // namespace

WaypointRoute route_through(std::vector<Waypoint> waypoints, double accuracy, const Body& body,
                            std::optional<RoadSurface> surface) {
  std::optional<Misfit> misfit;
  WaypointRoute result =
      lay_through(std::move(waypoints), accuracy, body, std::move(surface), misfit);
  if (misfit) throw InputError(misfit->cause);
  return result;
}

WaypointRoute lay_through(std::vector<Waypoint> waypoints, double accuracy, const Body& body,
                          std::optional<RoadSurface> surface, std::optional<Misfit>& misfit,
                          bool is_lap) {
  const double spacing = body.length / 9.0;
  check_length(waypoints, spacing);
  WaypointRoute result;
  clean_log(waypoints, body, result.notes);
  note_gaps(waypoints, body, result.notes);
  const std::vector<Waypoint> filled = fill_in(waypoints, spacing, body);
  // Cleaning may have cut off an end.
  const bool is_closed = is_lap && waypoints.front().position == waypoints.back().position;
  const double overrun = is_closed ? 0.0 : 1.5 * body.length;
  const auto reshaped = [&](const Polyline& points, const auto& reshape) -> Polyline {
    constexpr std::size_t kSpare = 180;  // 20 lengths.
    if (!is_closed) return reshape(points);
    const std::span lap = std::span(points).first(points.size() - 1);
    return without_spare(reshape(round_and_round(lap, kSpare)), kSpare);
  };
  const Polyline smooth = reshaped(positions_of(filled), [&](const Polyline& points) {
    return smooth_line(points, std::vector(points.size(), accuracy), 1.2 * body.length);
  });

  const bool has_widths = std::ranges::all_of(filled, &Interval::bounded, &Waypoint::edges);
  const bool on_map = surface.has_value();
  if (!on_map && has_widths) surface = strip_along(smooth, edges_beside(filled, smooth), overrun);
  const RoadEdges known(surface ? std::span<const Polyline>(surface->edges)
                                : std::span<const Polyline>());
  const Polyline fitted =
      reshaped(smooth, [&](const Polyline& points) { return fit_to_body(points, known, body); });
  misfit = find_misfit(filled, smooth, fitted, known, body,
                       surface ? kInfinity : accuracy + 0.75 * body.length);
  if (misfit && !surface) throw InputError(misfit->cause);

  const std::vector<Interval> widths =
      surface ? edges_beside(filled, fitted) : assumed_edges(fitted, is_closed, body);
  Route& route = result.route;
  route.mapped = surface.has_value();
  if (!surface) {
    surface = strip_along(fitted, widths, overrun);
    result.notes.push_back(fmt::format(
        "No widths are given: the road is taken to be {:.1f} m wide, and wider in bends.",
        kLaneWidth * body.width));
  }
  route.line = line_through(fitted, is_closed);
  route.sections = RoadEdges(surface->edges).sections_along(route.line, spacing);
  const std::vector<double> arcs = arc_lengths(fitted);
  for (std::size_t i = 0; i < route.sections.size(); ++i) {
    const std::size_t k = locate(arcs, i * arcs.back() / (route.sections.size() - 1)).nearest();
    // Where the route crosses itself, the other road is no part of this one.
    route.sections[i].edges =
        route.sections[i].edges.intersection(widths[k].grown(0.1 * body.width));
    route.sections[i].speed_limit = filled[k].speed_limit;
  }
  result.surface = std::move(*surface);
  note_move(waypoints, filled, fitted, result);
  return result;
}

}  // namespace wayfield
