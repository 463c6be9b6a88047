#include "road/line_fit.hpp"

#include <algorithm>

#include "geometry/banded.hpp"
#include "geometry/polyline.hpp"

// Gauss-Newton on the path of the rear axle, whose tangent is the body's heading. The unknowns are
// the moves of its points to the left.

namespace wayfield {
namespace {

using Problem = BandedLeastSquares<double>;

constexpr std::size_t kFewestPoints = 8;

/// A point of the rear axle's path, and how its heading and curvature answer to the moves of the
/// point before, itself and the point after.
struct AxlePoint {
  Frame2 frame;
  double curvature = 0.0;
  Problem::Row heading_change{};
  Problem::Row curvature_change{};

  /// The sideways move of the body, `ahead` metres before the axle.
  Problem::Row body_move(double ahead) const {
    return {ahead * heading_change[0], 1.0, ahead * heading_change[2]};
  }
};

/// `dot(row, moves from first on)` should lie in `range`.
struct Limit {
  int first = 0;
  Problem::Row row;
  Interval range;
  double weight = 0.0;
};

/// The rear axle trails the centre, and so cuts the bends.
Polyline trailing_axle(const Polyline& centres, double distance) {
  Polyline axle{centres[0] - distance * normalized(centres[1] - centres[0])};
  for (std::size_t i = 1; i < centres.size(); ++i) {
    Vec2 point = axle.back();
    for (const double share : {0.25, 0.5, 0.75, 1.0}) {
      const Vec2 centre = mix(centres[i - 1], centres[i], share);
      point = centre - distance * normalized(centre - point);
    }
    axle.push_back(point);
  }
  return axle;
}

std::vector<AxlePoint> axle_points(const Polyline& path) {
  std::vector<AxlePoint> points(path.size());
  for (std::size_t i = 1; i + 1 < path.size(); ++i) {
    const Vec2 in = path[i] - path[i - 1];
    const Vec2 out = path[i + 1] - path[i];
    const double before = std::max(norm(in), 1e-3);
    const double after = std::max(norm(out), 1e-3);
    const double both = before + after;
    const double curvature = 2.0 * std::atan2(cross(in, out), dot(in, out)) / both;
    points[i] = {
        {path[i], normalized(after / before * in + before / after * out)},
        curvature,
        {-1.0 / both, 0.0, 1.0 / both},
        {2.0 / (before * both), square(curvature) - 2.0 / (before * after), 2.0 / (after * both)}};
  }
  const auto mirrored = [](Vec2 chord, Vec2 tangent) {
    return 2.0 * dot(chord, tangent) * chord - tangent;
  };
  const std::size_t last = path.size() - 1;
  points[0].frame = {path[0], mirrored(normalized(path[1] - path[0]), points[1].frame.axis)};
  points[last].frame = {
      path[last], mirrored(normalized(path[last] - path[last - 1]), points[last - 1].frame.axis)};
  return points;
}

std::vector<Limit> limits_of(const std::vector<AxlePoint>& points, const RoadEdges& edges,
                             const Street* street, const Body& body) {
  // Room from the body's axis to an edge, in body widths, and its weight: what is pleasant, and
  // what
  // is needed.
  constexpr std::array<std::pair<double, double>, 2> kRooms{{{0.7, 50.0}, {0.55, 1e3}}};
  constexpr std::array<std::pair<double, double>, 1> kRoomsInLane{{{0.7, 300.0}}};
  constexpr std::array<std::pair<double, double>, 1> kRoomsForPeople{{{0.76, 12.0}}};
  const double easy = 0.7 * std::min(1.0 / body.length, body.max_curvature);
  const std::array<std::pair<double, double>, 2> bends{
      {{easy, 1.0}, {0.85 * body.max_curvature, 300.0}}};
  const double front = body.rear_axle + 0.5 * body.length;
  // The body's end pokes over the end of the road, and cannot be helped.
  const int skipped =
      static_cast<int>(body.length / norm(points[1].frame.origin - points[0].frame.origin)) + 1;
  std::vector<Limit> limits;
  for (int i = 1; i + 1 < std::ssize(points); ++i) {
    const AxlePoint& point = points[i];
    for (const auto& [bend, weight] : bends) {
      if (std::abs(point.curvature) < 0.5 * bend) continue;
      limits.push_back({i - 1,
                        point.curvature_change,
                        {-bend - point.curvature, bend - point.curvature},
                        weight * std::pow(body.length, 4.0)});
    }
    if (i < skipped || i + skipped >= std::ssize(points)) continue;
    const auto keep_off = [&](const RoadEdges& lines, const auto& rooms) {
      for (const Vec2 contact :
           lines.contacts(point.frame, {front - body.length, front}, 0.9 * body.width)) {
        if (contact.y == 0.0) continue;
        for (const auto& [room, weight] : rooms) {
          const double spare = std::abs(contact.y) - room * body.width;
          limits.push_back(
              {i - 1, point.body_move(contact.x),
               contact.y > 0.0 ? Interval{-kInfinity, spare} : Interval{-spare, kInfinity},
               weight});
        }
      }
    };
    keep_off(edges, kRooms);
    if (street == nullptr) continue;
    keep_off(street->markings, kRoomsInLane);
    keep_off(street->pavements, kRoomsForPeople);
  }
  return limits;
}

/// Keeps the centre near where it was given, and the curvature even.
Problem plain_terms(const std::vector<AxlePoint>& points, const Polyline& centres,
                    const Body& body) {
  const int size = static_cast<int>(points.size());
  Problem problem(size);
  for (int i = 0; i < size; ++i) problem.add(i, {1.0}, 0.0, 1.0);  // Damps the step.
  for (int i = 1; i + 1 < size; ++i) {
    const AxlePoint& a = points[i];
    const Vec2 along = normalized(centres[i + 1] - centres[i - 1]);
    const double offset = cross(along, a.frame.to_world({body.rear_axle, 0.0}) - centres[i]);
    const bool at_end = i == 1 || i + 2 == size;
    problem.add(i - 1, a.body_move(body.rear_axle), -offset, at_end ? 20.0 : 1.0);
    if (i + 2 == size) continue;
    const AxlePoint& b = points[i + 1];
    Problem::Row change{};
    for (int k = 0; k < 3; ++k) {
      change[k] -= a.curvature_change[k];
      change[k + 1] += b.curvature_change[k];
    }
    const double spacing = std::max(norm(b.frame.origin - a.frame.origin), 1e-3);
    problem.add(i - 1, change, a.curvature - b.curvature,
                std::pow(0.7 * body.length, 6.0) / square(spacing));
  }
  return problem;
}

/// Each pass also minds the limits that the one before it broke.
std::vector<double> best_moves(const Problem& plain, const std::vector<Limit>& limits,
                               std::size_t size) {
  std::vector<double> moves(size);
  for (int pass = 0; pass < 6; ++pass) {
    Problem problem = plain;
    for (const Limit& limit : limits) {
      double value = 0.0;
      for (int k = 0; k < 3; ++k) value += limit.row[k] * moves[limit.first + k];
      if (!limit.range.contains(value))
        problem.add(limit.first, limit.row, limit.range.clamp(value), limit.weight);
    }
    moves = std::move(problem).solve();
  }
  return moves;
}

/// For each of `centres`, whether the body turns tighter than it can there, or touches an edge.
std::vector<bool> misfit_flags(const Polyline& centres, const RoadEdges& edges, const Body& body) {
  if (centres.size() < kFewestPoints) return std::vector<bool>(centres.size());
  const double front = body.rear_axle + 0.5 * body.length;
  std::vector<bool> flags;
  for (const AxlePoint& point : axle_points(trailing_axle(centres, body.rear_axle))) {
    flags.push_back(std::abs(point.curvature) > body.max_curvature ||
                    edges.contacts(point.frame, {front - body.length, front}, 0.5 * body.width) !=
                        std::array<Vec2, 4>{});
  }
  return flags;
}

}  // namespace

std::size_t first_misfit(const Polyline& centres, const RoadEdges& edges, const Body& body) {
  const std::vector<bool> flags = misfit_flags(centres, edges, body);
  return std::find(flags.begin(), flags.end(), true) - flags.begin();
}

std::vector<Interval> misfits(const ReferenceLine& line, Interval along, const RoadEdges& edges,
                              const Body& body) {
  const double step = body.length / 9.0;
  Polyline centres;
  for (int i = 0; i * step < along.width(); ++i)
    centres.push_back(line.at(along.low + i * step).position);
  const std::vector<bool> flags = misfit_flags(centres, edges, body);
  std::vector<Interval> stretches;
  for (std::size_t i = 0; i < flags.size(); ++i) {
    if (!flags[i]) continue;
    if (i == 0 || !flags[i - 1]) stretches.push_back(Interval::none());
    stretches.back().include(along.low + i * step);
  }
  return stretches;
}

bool touches(const RoadEdges& edges, const Body& body, const Pose2& pose) {
  const Frame2 frame = Frame2::at(pose);
  const Vec2 half{0.5 * body.length, 0.5 * body.width};
  bool found = false;
  edges.visit(Box::around_rectangle(frame, half), [&](const Segment& edge) {
    Segment part{frame.to_local(edge.from), frame.to_local(edge.to)};
    found = found || std::ranges::all_of(std::array{-1.0, 1.0}, [&](double side) {
              return clip_segment(part, [&](Vec2 p) { return side * p.x - half.x; }) &&
                     clip_segment(part, [&](Vec2 p) { return side * p.y - half.y; });
            });
  });
  return found;
}

std::optional<double> fitting_yaw(const RoadEdges& edges, const Body& body, const Pose2& pose) {
  constexpr int kSteps = 32;  // In a quarter turn. The body is the same when turned round.
  for (int i = 0; i <= kSteps; ++i) {
    for (const double side : {1.0, -1.0}) {
      const double yaw = pose.yaw + side * i * 0.5 * kPi / kSteps;
      if (!touches(edges, body, {pose.position, yaw})) return yaw;
    }
  }
  return std::nullopt;
}

Polyline fit_to_body(const Polyline& centres, const RoadEdges& edges, const Body& body,
                     const Street* street) {
  constexpr int kMaxRounds = 30;
  if (centres.size() < kFewestPoints) return centres;
  Polyline path = trailing_axle(centres, body.rear_axle);
  for (int round = 0; round < kMaxRounds; ++round) {
    const std::vector<AxlePoint> points = axle_points(path);
    const std::vector<Limit> limits = limits_of(points, edges, street, body);
    const auto holds = [](const Limit& limit) { return limit.range.contains(0.0); };
    if (round == 0 && std::ranges::all_of(limits, holds)) return centres;
    const std::vector<double> moves =
        best_moves(plain_terms(points, centres, body), limits, path.size());
    const double largest =
        std::abs(std::ranges::max(moves, {}, [](double move) { return std::abs(move); }));
    const double step = std::min(1.0, 0.2 * body.width * std::pow(0.9, round) / largest);
    for (std::size_t i = 0; i < path.size(); ++i)
      path[i] = points[i].frame.to_world({0.0, step * moves[i]});
    if (largest < 0.005 * body.width) break;
  }
  Polyline fitted;
  for (const AxlePoint& point : axle_points(path))
    fitted.push_back(point.frame.to_world({body.rear_axle, 0.0}));
  return fitted;
}

}  // namespace wayfield
