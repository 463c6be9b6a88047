#include "perception/clusters/outliner.hpp"

namespace wayfield {

std::span<const Outliner::Piece> Outliner::wrap(std::span<const Point> points,
                                                ClusterFinder& finder, const Frame2& frame,
                                                const LocalMap& map, double tolerance) {
  tolerance_ = tolerance;
  finder.group(points);
  members_.clear();
  for (const Point& point : points) {
    const int cluster = finder.group_of(point);
    if (cluster >= 0) members_.push_back({frame.to_world({point.x, point.y}), point.z, cluster});
  }
  std::ranges::sort(members_, {}, &Member::cluster);
  pieces_.clear();
  for (auto first = members_.begin(); first != members_.end();) {
    const auto end =
        std::ranges::upper_bound(first, members_.end(), first->cluster, {}, &Member::cluster);
    const std::size_t earlier = pieces_.size();
    split({first, end}, map);
    join_pieces(earlier);
    first = end;
  }
  for (Piece& piece : pieces_) piece.outline = padded(piece.outline);
  return pieces_;
}

/// Cuts through the deepest notch, at right angles to its edge, until none is left.
void Outliner::split(std::span<Member> members, const LocalMap& map) {
  corners_.clear();
  for (const Member& member : members) corners_.push_back(member.place);
  const ConvexPolygon hull = ConvexPolygon::hull_of(corners_);
  Notch deepest;
  for (int i = 0; i < hull.size(); ++i) {
    const Notch notch = notch_behind(hull[i], hull.after(i), members, map);
    if (notch.depth > deepest.depth) deepest = notch;
  }
  // The walls of a yard have no notch.
  if (deepest.depth == 0.0 && hull.distance(map.centre()) == 0.0)
    deepest = {.place = map.centre(), .along = {1.0, 0.0}};
  // Both pieces get the point in the notch, which leaves no gap between them.
  const std::size_t shared = deepest.member != nullptr ? 1 : 0;
  const Member in_notch = shared > 0 ? *deepest.member : Member{};
  const auto is_before = [&](const Member& member) {
    return dot(deepest.along, member.place - deepest.place) <= 0.0;
  };
  const std::size_t cut = members.size() - std::ranges::partition(members, is_before).size();
  if (cut <= shared || cut == members.size()) {
    pieces_.push_back({hull, std::ranges::max(members, {}, &Member::top).top});
    return;
  }
  split(members.first(cut), map);
  if (shared > 0) members[cut - 1] = in_notch;
  split(members.subspan(cut - shared), map);
}

Outliner::Notch Outliner::notch_behind(Vec2 from, Vec2 to, std::span<const Member> members,
                                       const LocalMap& map) const {
  constexpr double kStrip = 0.07;  // m
  constexpr int kAside = 7;        // Strips, which is the widest tolerance.
  struct Strip {
    double depth;  ///< Of its member that is nearest to the edge.
    const Member* member;
  };
  std::array<Strip, 512> strips;
  const double length = norm(to - from);
  const auto count = static_cast<int>(std::min(length / (kStrip * scale_), 1.0 * strips.size()));
  if (count < 3) return {};
  const Vec2 along = (to - from) / length;
  const double width = length / count;
  const double per_strip = 1.0 / width;
  std::fill_n(strips.begin(), count, Strip{kInfinity, nullptr});
  for (const Member& member : members) {
    const double strip = dot(along, member.place - from) * per_strip;
    if (!(strip > -0.5 && strip < count + 0.5)) continue;
    Strip& nearest = strips[std::min(static_cast<int>(strip), count - 1)];
    const double depth = cross(along, member.place - from);
    if (depth < nearest.depth) nearest = {depth, &member};
  }
  Notch deepest;
  for (int i = 1; i + 1 < count; ++i) {
    if (strips[i].depth <= std::max(deepest.depth, tolerance_)) continue;
    double clear = square(kAside * width);  // From the edge to the nearest member, squared.
    for (int j = std::max(i - kAside, 0); j < std::min(i + kAside + 1, count); ++j)
      clear = std::min(clear, square((j - i) * width) + square(strips[j].depth));
    const Member* member = strips[i].member;
    const double depth = member != nullptr ? strips[i].depth : std::sqrt(clear);
    const Vec2 on_edge = from + (i + 0.5) * width * along;
    if (depth > deepest.depth && clear > square(tolerance_) &&
        clear > square(tolerance_at(on_edge, -left_of(along), map)))
      deepest = {depth, member != nullptr ? member->place : on_edge, along, member};
  }
  return deepest;
}

/// How far an edge may be from the nearest point. Any distance will do where no vehicle fits
/// beside it, as on a roof or between two cars.
double Outliner::tolerance_at(Vec2 place, Vec2 outward, const LocalMap& map) const {
  constexpr double kCoarsest = 0.45;    // m
  constexpr double kCloseRange = 11.0;  // m. Beyond it outlines soon get coarser, and so fewer.
  bool unseen = false;
  for (const double cells : {1.5, 2.5, 3.5, 4.5}) {
    const Space outside = map.at(place + cells * map.cell_size() * outward);
    if (outside == Space::kOccupied) return kInfinity;
    unseen = unseen || outside == Space::kUnseen;
  }
  const double farness = squared_norm(place - map.centre()) / square(kCloseRange * scale_);
  return std::min((unseen ? 1.5 : 1.0) * tolerance_ * std::max(farness, 1.0), kCoarsest * scale_);
}

/// A cut runs on through all that lies behind its notch. This mends what it need not have cut.
void Outliner::join_pieces(std::size_t first) {
  const double slack = 0.04 * scale_;
  const auto joins = [&](Piece& host, const Piece& guest) {
    for (const Vec2 axis : {Vec2{1.0, 0.0}, Vec2{0.0, 1.0}}) {
      if (!host.outline.extent(axis).grown(3.0 * slack).overlaps(guest.outline.extent(axis)))
        return false;
    }
    corners_.assign(host.outline.begin(), host.outline.end());
    corners_.insert(corners_.end(), guest.outline.begin(), guest.outline.end());
    const ConvexPolygon whole = ConvexPolygon::hull_of(corners_);
    for (int i = 0; i < whole.size(); ++i) {
      const int probes = 2 + static_cast<int>(norm(whole.after(i) - whole[i]) / (4.0 * slack));
      for (int probe = 0; probe < probes; ++probe) {
        const Vec2 place = mix(whole[i], whole.after(i), 1.0 * probe / probes);
        if (host.outline.distance(place) > slack && guest.outline.distance(place) > slack)
          return false;
      }
    }
    host = {whole, std::max(host.top, guest.top)};
    return true;
  };
  // Pieces that were cut apart last lie next to each other in the list.
  for (std::size_t host = pieces_.size(); host-- > first;) {
    for (std::size_t guest = host + 1; guest < pieces_.size();) {
      if (joins(pieces_[host], pieces_[guest])) {
        pieces_.erase(pieces_.begin() + static_cast<std::ptrdiff_t>(guest));
      } else {
        ++guest;
      }
    }
  }
}

/// The points are means, and so lie a little inside a thing's corners.
ConvexPolygon Outliner::padded(const ConvexPolygon& hull) {
  const double padding = 0.015 * scale_;
  corners_.clear();
  for (int i = 0; i < hull.size(); ++i) {
    const Vec2 in = hull.size() > 1
                        ? normalized(hull[i] - hull[(i + hull.size() - 1) % hull.size()])
                        : Vec2{1.0, 0.0};
    const Vec2 out = hull.size() > 1 ? normalized(hull.after(i) - hull[i]) : -in;
    if (hull.size() > 2) {
      // A sharp corner is not drawn out to a spike.
      corners_.push_back(hull[i] - padding * left_of(in + out) / std::max(1.0 + dot(in, out), 0.5));
      continue;
    }
    corners_.push_back(hull[i] + padding * (in - left_of(in)));
    corners_.push_back(hull[i] - padding * (out + left_of(out)));
    if (hull.size() == 1) corners_.push_back(hull[i] - padding * in);
  }
  return ConvexPolygon::hull_of(corners_);
}

}  // namespace wayfield
