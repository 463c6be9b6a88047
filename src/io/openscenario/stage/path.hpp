#pragma once

#include <vector>

#include "wayfield/geometry/polygon.hpp"
#include "wayfield/geometry/reference_line.hpp"

namespace wayfield::openscenario {

/// Straight pieces through some poses, by distance. It runs on straight past both ends.
class Path {
 public:
  /// What the poses' headings mean.
  enum class Headings { kNothing, kTangents, kFacings };

  explicit Path(Headings headings) : headings_(headings) {}

  /// The queries need two poses. `time` is when it is passed, and never falls.
  void add(const Pose2& pose, double time = 0.0);

  double length() const { return arcs_.back(); }
  const Polyline& points() const { return points_; }
  const std::vector<double>& arcs() const { return arcs_; }
  double duration() const { return times_.back(); }

  /// With the heading in which it runs.
  Pose2 at(double s) const;
  /// With the heading of one who follows it, in reverse if `backwards`.
  Pose2 follower_at(double s, bool backwards) const;
  /// Where a follower is who keeps to its times.
  double distance_at(double time) const;

  /// The foot of `point` that is reached by walking from `s_hint`.
  FrenetPoint project(Vec2 point, double s_hint) const;
  FrenetPoint project_anywhere(Vec2 point) const;

 private:
  double miss(std::size_t piece, Vec2 point) const;
  FrenetPoint foot_on(std::size_t piece, Vec2 point) const;

  Headings headings_;
  Polyline points_;
  std::vector<double> yaws_;  ///< Without jumps of a turn.
  std::vector<double> arcs_;
  std::vector<double> times_;
};

}  // namespace wayfield::openscenario
