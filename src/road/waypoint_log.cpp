#include "road/waypoint_log.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "geometry/polyline.hpp"
#include "road/warning.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

using Log = std::vector<Waypoint>;

constexpr double kDoublingBack = 1.75;  // rad
constexpr double kReversal = 2.6;       // rad

/// The way into a waypoint and out of it.
struct Corner {
  Vec2 in;
  Vec2 out;

  static Corner of(const Waypoint& a, const Waypoint& b, const Waypoint& c) {
    return {b.position - a.position, c.position - b.position};
  }
  static Corner at(const Log& log, std::size_t i) { return of(log[i - 1], log[i], log[i + 1]); }

  double turn() const { return std::abs(std::atan2(cross(in, out), dot(in, out))); }
  double shorter_leg() const { return std::min(norm(in), norm(out)); }
};

void drop_repeats(Log& log, double nearest) {
  Log kept;
  for (const Waypoint& waypoint : log) {
    if (kept.empty() || norm(waypoint.position - kept.back().position) >= nearest)
      kept.push_back(waypoint);
  }
  if (kept.size() > 1) kept.back() = log.back();
  log = std::move(kept);
}

/// Drops what winds about within `radius` of one place for far longer than any bend does.
void drop_tangles(Log& log, double radius) {
  const std::vector<double> arcs = arc_lengths(positions_of(log));
  Log kept;
  for (std::size_t i = 0; i < log.size();) {
    std::size_t beyond = i + 1;
    while (beyond < log.size() && norm(log[beyond].position - log[i].position) < radius) ++beyond;
    const bool tangled = arcs[beyond - 1] - arcs[i] > 2.5 * radius;
    if (tangled && i > 0 && beyond == log.size()) {
      kept.insert(kept.end(), {log[i], log.back()});
      break;
    }
    kept.push_back(log[i]);
    i = tangled ? beyond : i + 1;
  }
  log = std::move(kept);
}

/// Drops each corner for which `wrong` holds, and looks again at the one before it.
template <class Wrong>
void drop_corners(Log& log, Wrong wrong) {
  Log kept;
  for (const Waypoint& next : log) {
    while (kept.size() > 1 && wrong(Corner::of(kept[kept.size() - 2], kept.back(), next)))
      kept.pop_back();
    if (kept.empty() || kept.back().position != next.position) kept.push_back(next);
  }
  log = std::move(kept);
}

/// The way that the log goes from `first`, over a vehicle's length; nothing if it dithers or ends.
template <class Iterator>
std::optional<Vec2> steady_course(const Iterator& first, const Iterator& end, const Body& body) {
  double arc = 0.0;
  for (Iterator next = std::next(first); next != end && arc < 1.2 * body.length; ++next) {
    arc += norm(next->position - std::prev(next)->position);
    const Vec2 chord = next->position - first->position;
    if (arc >= body.length)
      return norm(chord) > 0.9 * arc ? std::optional(normalized(chord)) : std::nullopt;
  }
  return std::nullopt;
}

/// How many of `before` lead into `landing`, if that lies back on their way and goes on along it.
std::optional<std::size_t> rejoin(const Log& before, Vec2 landing, Vec2 course, const Body& body) {
  constexpr double kBlend = 6.0;  // Of the offset: the length over which it is made up.
  const double step = norm(landing - before.back().position);
  std::pair<double, std::size_t> nearest{body.length, 0};
  double arc = 0.0;
  for (std::size_t i = before.size() - 1; i > 0 && arc < 2.0 * step; --i) {
    const Vec2 from = before[i - 1].position;
    const Vec2 along = before[i].position - from;
    arc += norm(along);
    if (dot(along, course) > 0.7 * norm(along))
      nearest =
          std::min(nearest, {norm(landing - nearest_on_segment(landing, from, from + along)), i});
  }
  auto [offset, count] = nearest;
  if (count == 0) return std::nullopt;
  while (count > 0 && dot(landing - before[count - 1].position, course) <= kBlend * offset) --count;
  return count;
}

/// A jump of the localisation: one step back along the way, after which the log carries on. The
/// stretch is then there twice, and the later one is kept.
void drop_steps_back(Log& log, const Body& body, std::vector<std::string>& notes) {
  Log kept;
  int jumps = 0;
  std::pair<double, Waypoint> longest;
  for (auto next = log.begin(); next != log.end(); kept.push_back(*next++)) {
    if (kept.size() < 2) continue;
    const Vec2 step = next->position - kept.back().position;
    const std::optional<Vec2> behind = steady_course(kept.rbegin(), kept.rend(), body);
    if (!behind || dot(step, *behind) < 0.1 * body.length) continue;
    const std::optional<Vec2> course = steady_course(next, log.end(), body);
    if (!course || dot(step, *course) >= 0.0) continue;
    if (const std::optional<std::size_t> count = rejoin(kept, next->position, *course, body)) {
      kept.resize(*count);
      ++jumps;
      if (norm(step) > longest.first) longest = {norm(step), *next};
    }
  }
  log = std::move(kept);
  if (jumps == 0) return;
  notes.push_back(warning(fmt::format(
      "the log steps back {:.1f} m at {}{}, as after a jump of the localisation. What it records "
      "twice is driven once.",
      longest.first, place_of(longest.second),
      jumps > 1 ? fmt::format(", and in {} more places", jumps - 1) : "")));
}

InputError reversal_at(const Waypoint& waypoint) {
  return InputError(
      fmt::format("at {}, the route turns back on itself, and a line is followed only forwards",
                  place_of(waypoint)));
}

/// Drops short steps that double back. That would also eat a true reversal from its tip, so one
/// that is long, and not at an end of the log, throws.
void drop_jitter(Log& log, const Body& body) {
  const Log before = log;
  drop_corners(log, [&](const Corner& corner) {
    return corner.shorter_leg() < (corner.turn() > kDoublingBack ? 1.0 : 0.09) * body.length;
  });
  const double margin =
      std::min(10.0 * body.length, 0.2 * arc_lengths(positions_of(before)).back());
  const std::vector<double> arcs = arc_lengths(positions_of(before));
  for (std::size_t i = 0, k = 0; i < before.size(); ++i) {
    if (k < log.size() && before[i].position == log[k].position) {
      ++k;
      continue;
    }
    const auto stray = [&](std::size_t j) {
      const Vec2 point = before[j].position;
      return norm(point - nearest_on_segment(point, log[k - 1].position,
                                             log[std::min(k, log.size() - 1)].position));
    };
    const bool at_tip =
        i + 1 < before.size() && stray(i) > 2.0 * body.length && stray(i + 1) < stray(i);
    if (at_tip && arcs[i] > margin && arcs[i] < arcs.back() - margin) throw reversal_at(before[i]);
  }
}

/// Drops the log's end from where it first doubles back, if that is close to the end. Returns the
/// length dropped.
double drop_final_shunting(Log& log, const Body& body) {
  const std::vector<double> arcs = arc_lengths(positions_of(log));
  const double reach = std::min(10.0 * body.length, 0.2 * arcs.back());
  for (std::size_t i = 1; i + 1 < log.size(); ++i) {
    const Corner corner = Corner::at(log, i);
    if (arcs[i] > arcs.back() - reach && corner.turn() > kDoublingBack &&
        corner.shorter_leg() < 2.5 * body.length) {
      log.resize(i + 1);
      return arcs.back() - arcs[i];
    }
  }
  return 0.0;
}

/// The Bezier handle at waypoint `i`, towards the next or, if `backwards`, the one before.
Vec2 handle_at(const Log& log, std::size_t i, bool backwards, const Body& body) {
  const Vec2 chord = log[backwards ? i - 1 : i + 1].position - log[i].position;
  const bool at_end = i == 0 || i + 1 == log.size();
  if (at_end && log.front().position != log.back().position) return chord / 3.0;
  const Corner corner =
      at_end ? Corner::of(log[log.size() - 2], log[0], log[1]) : Corner::at(log, i);
  // Long legs that meet at a sharp angle are straight streets, not samples of a curve.
  if (corner.turn() > 0.75 && corner.shorter_leg() > 2.0 * body.length) return chord / 3.0;
  // The shorter leg knows the direction better, but not far into a gap.
  const Vec2 tangent =
      normalized(corner.in / squared_norm(corner.in) + corner.out / squared_norm(corner.out));
  return (backwards ? -1.0 : 1.0) *
         std::min(norm(chord) / 3.0, std::max(corner.shorter_leg(), body.length)) * tangent;
}

Waypoint waypoint_between(const Waypoint& a, const Waypoint& b, double share) {
  Waypoint result = share < 0.5 ? a : b;
  result.position = mix(a.position, b.position, share);
  if (a.speed_limit + b.speed_limit < kInfinity)
    result.speed_limit = mix(a.speed_limit, b.speed_limit, share);
  if (a.edges.bounded() && b.edges.bounded()) {
    result.edges = {mix(a.edges.low, b.edges.low, share), mix(a.edges.high, b.edges.high, share)};
  }
  return result;
}

}  // namespace

Polyline positions_of(std::span<const Waypoint> waypoints) {
  Polyline points(waypoints.size());
  std::ranges::transform(waypoints, points.begin(), &Waypoint::position);
  return points;
}

double usual_step(std::span<const Vec2> points) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < points.size(); ++i) {
    if (points[i] != points[i - 1]) steps.push_back(norm(points[i] - points[i - 1]));
  }
  if (steps.empty()) return 0.0;
  std::ranges::nth_element(steps, steps.begin() + steps.size() / 2);
  return steps[steps.size() / 2];
}

std::string place_of(const Waypoint& waypoint) {
  const std::string place =
      fmt::format("({:.1f}, {:.1f})", waypoint.position.x, waypoint.position.y);
  return waypoint.label > 0 ? fmt::format("{}, line {}", place, waypoint.label) : place;
}

void clean_log(Log& log, const Body& body, std::vector<std::string>& notes) {
  const std::size_t given = log.size();
  drop_repeats(log, 0.1 * body.length);
  const std::size_t distinct = log.size();
  // A road whose widths were surveyed has no stray fixes and no standstills.
  const bool raw = distinct > 2 && !log[0].edges.bounded();
  if (raw) {
    const double step = usual_step(positions_of(log));
    drop_corners(log, [&](const Corner& corner) {
      return corner.turn() > kReversal && corner.shorter_leg() > 5.0 * step &&
             norm(corner.in + corner.out) < 4.0 * step;
    });
  }
  drop_steps_back(log, body, notes);
  if (raw) {
    drop_tangles(log, body.length);
    drop_jitter(log, body);
  }
  if (log.size() < 2 || arc_lengths(positions_of(log)).back() < 1.5 * body.length) {
    throw InputError(
        fmt::format("the route is too short for a vehicle {:.2f} m long", body.length));
  }
  if (log.size() < given) {
    notes.push_back(
        fmt::format("Of {} points, dropped {} within {:.2f} m of the one before, and {} as "
                    "standstill jitter, stray fixes or steps back.",
                    given, given - distinct, 0.1 * body.length, distinct - log.size()));
  }
  for (const char* end : {"end", "start"}) {
    if (const double dropped = drop_final_shunting(log, body); dropped > 0.0) {
      notes.push_back(fmt::format("Left out {:.0f} m of shunting at the {}, beyond {}.", dropped,
                                  end, place_of(log.back())));
    }
    std::ranges::reverse(log);
  }
  for (std::size_t i = 1; i + 1 < log.size(); ++i) {
    if (Corner::at(log, i).turn() > kReversal) throw reversal_at(log[i]);
  }
}

Log fill_in(const Log& log, double spacing, const Body& body) {
  Log curve{log.front()};
  for (std::size_t i = 1; i < log.size(); ++i) {
    const Vec2 a = log[i - 1].position;
    const Vec2 d = log[i].position;
    const Vec2 b = a + handle_at(log, i - 1, false, body);
    const Vec2 c = d + handle_at(log, i, true, body);
    const std::size_t first = curve.size() - 1;
    const int count = static_cast<int>(std::ceil(norm(d - a) / spacing));
    for (int k = 1; k <= count; ++k) {
      const double t = static_cast<double>(k) / count;
      const Vec2 middle = mix(b, c, t);
      curve.push_back(waypoint_between(curve[first], log[i], t));
      curve.back().position = mix(mix(mix(a, b, t), middle, t), mix(middle, mix(c, d, t), t), t);
    }
  }
  Log even;
  for (const Between place : even_places(arc_lengths(positions_of(curve)), spacing)) {
    even.push_back(waypoint_between(curve[place.index], curve[place.index + 1], place.share));
  }
  return even;
}

}  // namespace wayfield
