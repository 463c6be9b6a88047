#include "planners/freespace/contacts.hpp"

namespace wayfield::freespace {

namespace {

/// Whether a corner that is `depth` behind `side` has to be taken back across it. It may instead be
/// clear beyond a thin obstacle, or be freed sooner by moving off the side's end.
bool cuts_corner(Vec2 half, const Segment& side, double depth) {
  const double room = room_in(half, side);
  const Box body = Box::around(-half, half);
  const bool holds_end = body.contains(side.from) || body.contains(side.to);
  return room < 0.0 && (!holds_end || depth < -1.5 * room);
}

}  // namespace

Contacts::Contacts(const Chassis& chassis, const Surroundings& surroundings, const Bodies& bodies,
                   double reach)
    : half_(chassis.half), bodies_(bodies), reach_(reach) {
  const Frame2& middle = bodies[kParts / 2];
  Box swept;
  for (const Frame2& body : {bodies.front(), middle, bodies.back()}) {
    for (const Vec2 corner : corners_of(half_))
      swept.include(middle.to_local(body.to_world(corner)));
  }
  swept = swept.grown(reach);
  surroundings.visit(middle, swept, [&](const Edge& local) {
    const Box near = swept.grown(local.margin);
    if (!near.overlaps(Box::around(local.from, local.to))) return;
    Edge edge{{middle.to_world(local.from), middle.to_world(local.to)}, local.margin};
    if (near.contains(local.from)) meet_corner(edge.from, edge.margin);
    if (near.contains(local.to)) meet_corner(edge.to, edge.margin);
    // A side is in the way from behind too: a map may draw only one side of a crack.
    if (cross(local.from, local.to) < -half_.y * norm(local.to - local.from))
      std::swap(edge.from, edge.to);
    meet_side(edge);
  });
}

void Contacts::meet_side(const Edge& edge) {
  const double length = norm(edge.to - edge.from);
  const Frame2 side{edge.from, normalized(edge.to - edge.from)};
  const Vec2 normal = left_of(side.axis);
  const Vec2 half = half_ + Vec2{edge.margin, edge.margin};
  for (const Vec2 corner : corners_of(half)) {
    Contact nearest{.gap = reach_};
    for (int part = 1; part <= kParts; ++part) {
      const Vec2 lever = bodies_[part].rotate(corner);
      const Vec2 place = side.to_local(bodies_[part].origin + lever);
      const bool leads = dot(lever, normal) < 0.0;
      if (!leads || place.x < 0.0 || place.x > length || place.y >= nearest.gap) continue;
      if (place.y < 0.0 && !cuts_corner(half, edge.seen_from(bodies_[part]), -place.y)) continue;
      nearest = {place.y, edge.margin, 1.0 * part / kParts, bodies_[part].origin + lever, normal};
    }
    if (nearest.gap < reach_) add(nearest);
  }
}

void Contacts::meet_corner(Vec2 corner, double margin) {
  const Vec2 half = half_ + Vec2{margin, margin};
  Contact nearest{.gap = reach_};
  Vec2 from = bodies_[0].to_local(corner);
  for (int part = 0; part < kParts; ++part) {
    const Vec2 to = bodies_[part + 1].to_local(corner);
    // The axis that parts the track best from the body, and how far along the track is nearest.
    double gap = -kInfinity;
    double share = 0.0;
    Vec2 outwards;
    for (const Vec2 axis : {Vec2{1, 0}, Vec2{-1, 0}, Vec2{0, 1}, Vec2{0, -1}}) {
      const double along = std::min(dot(axis, from), dot(axis, to)) - std::abs(dot(axis, half));
      if (along <= gap) continue;
      gap = along;
      share = dot(axis, from) < dot(axis, to) ? 0.0 : 1.0;
      outwards = axis;
    }
    if (gap < nearest.gap && squared_norm(to - from) > 1e-12) {
      Vec2 across = left_of(normalized(to - from));
      if (dot(across, from) < 0.0) across = -across;
      const Vec2 tip{std::copysign(half.x, across.x), std::copysign(half.y, across.y)};
      if (dot(across, from - tip) > gap) {
        gap = dot(across, from - tip);
        share = std::clamp(dot(tip - from, to - from) / squared_norm(to - from), 0.0, 1.0);
        outwards = across;
      }
    }
    if (gap < nearest.gap) {
      const Vec2 axis = normalized(mix(bodies_[part].axis, bodies_[part + 1].axis, share));
      nearest = {gap, margin, (part + share) / kParts, corner, -Frame2{{}, axis}.rotate(outwards)};
    }
    from = to;
  }
  if (nearest.gap < reach_) add(nearest);
}

void Contacts::add(const Contact& contact) {
  // Two sides share each corner.
  const auto is_same = [&](const Contact& other) {
    return squared_norm(other.point - contact.point) < 1e-12 && other.gap <= contact.gap + 1e-9;
  };
  if (std::ranges::any_of(all(), is_same)) return;
  if (count_ == kMost && contact.gap >= contacts_.back().gap) return;
  std::size_t place = count_ < kMost ? count_++ : kMost - 1;
  for (; place > 0 && contacts_[place - 1].gap > contact.gap; --place)
    contacts_[place] = contacts_[place - 1];
  contacts_[place] = contact;
}

}  // namespace wayfield::freespace
