#include <algorithm>

#include "geometry/region.hpp"
#include "io/maps/map_file.hpp"
#include "road/lane_limits.hpp"

namespace wayfield::routes {

bool seems_to_keep_left(std::span<const Lanelet> lanelets) {
  constexpr double kAcrossStreet = 6.0;  // m
  constexpr double kSameLane = 1.0;      // m
  constexpr double kOpposite = -0.95;    // A cosine.
  constexpr std::size_t kMostSampled = 500;
  std::vector<Segment> pieces;
  std::vector<Box> boxes;
  for (const Lanelet& lanelet : lanelets) {
    if (!lanelet.for_cars || lanelet.off_limits || lanelet.left.size() != lanelet.right.size())
      continue;
    for (std::size_t i = 1; i < lanelet.left.size(); ++i) {
      const Segment piece{mix(lanelet.left[i - 1], lanelet.right[i - 1], 0.5),
                          mix(lanelet.left[i], lanelet.right[i], 0.5)};
      if (!(norm(piece.to - piece.from) <= kLongestLanelet)) return false;  // LaneMap refuses it.
      pieces.push_back(piece);
      boxes.push_back(Box::around(piece.from, piece.to));
    }
  }
  const CellIndex index(std::move(boxes), 4.0 * kAcrossStreet);
  double on_left = 0.0;  // m of lanes with an oncoming one there
  double on_right = 0.0;
  for (std::size_t i = 0; i < pieces.size(); i += 1 + pieces.size() / kMostSampled) {
    const Vec2 along = pieces[i].to - pieces[i].from;
    const Frame2 frame{mix(pieces[i].from, pieces[i].to, 0.5), normalized(along)};
    double nearest = kAcrossStreet;
    index.visit(Box::around(frame.origin, frame.origin).grown(kAcrossStreet), [&](int other) {
      const Vec2 from = frame.to_local(pieces[other].from);
      const Vec2 to = frame.to_local(pieces[other].to);
      if (from.x <= 0.0 || to.x > 0.0 || normalized(to - from).x > kOpposite) return;
      const double offset = mix(from.y, to.y, from.x / (from.x - to.x));
      if (std::abs(offset) < std::abs(nearest)) nearest = offset;
    });
    if (nearest < kAcrossStreet && std::abs(nearest) > kSameLane)
      (nearest > 0.0 ? on_left : on_right) += norm(along);
  }
  return on_right > 2.0 * on_left;
}

}  // namespace wayfield::routes
