#pragma once

#include <span>
#include <vector>

#include "planners/freespace/sweep.hpp"
#include "road/road_edges.hpp"

namespace wayfield::freespace {

/// All that is in a manoeuvre's way, as it stood when planning began. Never allocates once built.
class Surroundings {
 public:
  /// A pose at which the body has to stand. An edge's margin is at most the share `kept` of the
  /// room that it leaves there; the rest is for getting there, or away.
  struct End {
    Pose2 pose;
    double kept = 1.0;
  };

  explicit Surroundings(const Chassis& chassis);

  /// Begins anew, with nothing but the outline of the `ground`, which may be null and outlives the
  /// planning.
  void reset(const RoadEdges* ground);
  void add(const ConvexPolygon& thing, double margin);
  void add(const Edge& edge);

  /// Makes ready for queries about bodies whose centre is in `window`. False if there are too many
  /// edges.
  bool focus(const Box& window, std::span<const End> ends);

  const Box& window() const { return window_; }
  std::span<const Edge> edges() const { return edges_; }

  /// Calls `visit(edge)` for those that may come within their margin of `box`. Both are in `frame`.
  template <class Visit>
  void visit(const Frame2& frame, const Box& box, Visit visit) const {
    const Box wide = box.grown(1.5 * widest_margin_);
    const Frame2 middle{frame.to_world({wide.x.middle(), wide.y.middle()}), frame.axis};
    index_.visit(Box::around_rectangle(middle, 0.5 * Vec2{wide.x.width(), wide.y.width()}),
                 [&](int index) {
                   ++effort_;
                   const Edge edge = edges_[index].seen_from(frame);
                   if (wide.overlaps(Box::around(edge.from, edge.to))) visit(edge);
                 });
  }

  /// How much the body can grow at `pose` before it touches an edge, up to the clearance.
  double room_at(const Pose2& pose) const;

  /// Whether the body drives all of `arc` from `pose`, where it touches nothing, with `share` of
  /// each margin.
  bool is_free(Pose2 pose, const Arc& arc, double share = 1.0) const;
  /// Likewise for standing at `pose`.
  bool is_free(const Pose2& pose, double share = 1.0) const;

  /// How many edges have been looked at so far: a measure of work that does not need a clock.
  long effort() const { return effort_; }

 private:
  static constexpr std::size_t kMaxEdges = 1 << 15;

  void add_near(Edge edge, std::span<const End> ends);
  Box body() const { return Box::around(-chassis_.half, chassis_.half); }

  Chassis chassis_;
  const RoadEdges* ground_ = nullptr;
  std::vector<Edge> things_;
  std::vector<Edge> edges_;  ///< Those in the window.
  CellIndex index_ = CellIndex::with_room(kMaxEdges);
  Box window_;
  double widest_margin_ = 0.0;
  bool overflows_ = false;
  mutable long effort_ = 0;
};

}  // namespace wayfield::freespace
