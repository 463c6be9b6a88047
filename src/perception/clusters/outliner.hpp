#pragma once

#include "perception/clusters/cluster_finder.hpp"
#include "wayfield/mapping/local_map.hpp"

namespace wayfield {

/// Wraps points in convex pieces that follow them to a few centimetres. The hulls of a
/// `ClusterFinder` are made of whole pixels, and may cover a bay.
class Outliner {
 public:
  struct Piece {
    ConvexPolygon outline;
    double top = 0.0;
  };

  explicit Outliner(double scale) : scale_(scale) {}

  /// `finder` tells which points hang together. They are in `frame`, which lies in the world of
  /// `map`, and so does the result. It is valid until the next call. Beside free ground, no edge is
  /// farther from a point than `tolerance`.
  std::span<const Piece> wrap(std::span<const Point> points, ClusterFinder& finder,
                              const Frame2& frame, const LocalMap& map, double tolerance);

 private:
  struct Member {
    Vec2 place;
    float top;
    int cluster;
  };
  /// The deepest place of a bay behind an edge, or the middle of a gap in it.
  struct Notch {
    double depth = 0.0;
    Vec2 place;
    Vec2 along;                      ///< The edge.
    const Member* member = nullptr;  ///< The one at `place`.
  };

  void split(std::span<Member> members, const LocalMap& map);
  Notch notch_behind(Vec2 from, Vec2 to, std::span<const Member> members,
                     const LocalMap& map) const;
  double tolerance_at(Vec2 place, Vec2 outward, const LocalMap& map) const;
  void join_pieces(std::size_t first);
  ConvexPolygon padded(const ConvexPolygon& hull);

  double scale_;
  double tolerance_ = 0.0;
  std::vector<Member> members_ = with_capacity<Member>(2 * kPixelRoom);
  std::vector<Vec2> corners_ = with_capacity<Vec2>(2 * kPixelRoom);
  std::vector<Piece> pieces_ = with_capacity<Piece>(kClusterRoom);
};

}  // namespace wayfield
