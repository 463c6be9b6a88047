#include "planners/freespace/surroundings.hpp"

#include "perception/buffers.hpp"

namespace wayfield::freespace {
namespace {

/// A margin is negative where the body overlaps an edge to begin with.
double share_of(double margin, double share) { return margin - (1.0 - share) * std::abs(margin); }

bool clip_to(const Box& box, Segment& segment) {
  return clip_segment(segment, [&](Vec2 p) { return box.x.low - p.x; }) &&
         clip_segment(segment, [&](Vec2 p) { return p.x - box.x.high; }) &&
         clip_segment(segment, [&](Vec2 p) { return box.y.low - p.y; }) &&
         clip_segment(segment, [&](Vec2 p) { return p.y - box.y.high; });
}

}  // namespace

Surroundings::Surroundings(const Chassis& chassis)
    : chassis_(chassis),
      things_(with_capacity<Edge>(kMaxEdges / 4)),
      edges_(with_capacity<Edge>(kMaxEdges)) {}

void Surroundings::reset(const RoadEdges* ground) {
  ground_ = ground;
  things_.clear();
}

void Surroundings::add(const ConvexPolygon& thing, double margin) {
  for (int i = 0; i < thing.size(); ++i) add({{thing.after(i), thing[i]}, margin});
}

void Surroundings::add(const Edge& edge) {
  if (!is_full(things_)) things_.push_back(edge);
}

bool Surroundings::focus(const Box& window, std::span<const End> ends) {
  window_ = window;
  edges_.clear();
  widest_margin_ = chassis_.margin;
  overflows_ = is_full(things_);
  const Box reached = window.grown(2.0 * chassis_.reach() + chassis_.clearance);
  const auto take = [&](Edge edge) {
    widest_margin_ = std::max(widest_margin_, edge.margin);
    if (clip_to(reached, edge)) add_near(edge, ends);
  };
  std::ranges::for_each(things_, take);
  if (ground_ != nullptr)
    ground_->visit(reached, [&](const Segment& side) { take({side, chassis_.margin}); });
  index_.refill(
      edges_, [](const Edge& edge) { return Box::around(edge.from, edge.to); },
      2.0 * chassis_.half.x);
  effort_ += 4 * static_cast<long>(edges_.size());
  return !overflows_;
}

/// Halves an edge until what is too near an end is short.
void Surroundings::add_near(Edge edge, std::span<const End> ends) {
  double allowed = kInfinity;
  for (const End& end : ends) {
    const double near = chassis_.reach() + 3.0 * std::max(edge.margin, chassis_.half.y);
    if (!Box::around(edge.from, edge.to).grown(near).contains(end.pose.position)) continue;
    const double room = room_in(chassis_.half, edge.seen_from(chassis_.body_at(end.pose)));
    allowed = std::min(allowed, share_of(room, end.kept) - 1e-4);
  }
  if (allowed < edge.margin && norm(edge.to - edge.from) > 2.0 * chassis_.half.x) {
    const Vec2 middle = mix(edge.from, edge.to, 0.5);
    add_near({{edge.from, middle}, edge.margin}, ends);
    add_near({{middle, edge.to}, edge.margin}, ends);
    return;
  }
  edge.margin = std::min(edge.margin, allowed);
  overflows_ = overflows_ || is_full(edges_);
  if (!overflows_) edges_.push_back(edge);
}

double Surroundings::room_at(const Pose2& pose) const {
  double room = chassis_.clearance;
  visit(chassis_.body_at(pose), body().grown(room),
        [&](const Edge& edge) { room = std::min(room, room_in(chassis_.half, edge)); });
  return room;
}

bool Surroundings::is_free(const Pose2& pose, double share) const {
  bool free = true;
  visit(chassis_.body_at(pose), body(), [&](const Edge& edge) {
    free = free && room_in(chassis_.half, edge) > share_of(edge.margin, share);
  });
  return free;
}

bool Surroundings::is_free(Pose2 pose, const Arc& arc, double share) const {
  constexpr double kLongestTurn = 0.8;  // rad. Longer pieces would have loose boxes.
  const double pieces =
      std::ceil(std::abs(arc.length) *
                std::max(std::abs(arc.curvature) / kLongestTurn, 0.4 / chassis_.half.x));
  const Arc piece{arc.curvature, arc.length / std::max(pieces, 1.0)};
  Sweep sweep(chassis_, piece);
  for (int i = 0; i < pieces; ++i) {
    const Frame2 frame = chassis_.body_at(pose);
    if (!window_.contains(frame.origin)) return false;
    visit(frame, sweep.bounds(), [&](const Edge& edge) {
      if (!sweep.blocked()) sweep.meet({edge, share_of(edge.margin, share)});
    });
    effort_ += 2;
    if (sweep.blocked()) return false;
    if (i + 1 < pieces) pose = after(pose, piece);
  }
  return true;
}

}  // namespace wayfield::freespace
