#pragma once

#include "mapping/survey.hpp"
#include "perception/buffers.hpp"
#include "perception/clusters/hulls.hpp"
#include "wayfield/perception/clusters.hpp"

namespace wayfield {

/// What `Clusterer` does, with its pixels open to the local map.
class ClusterFinder {
 public:
  ClusterFinder(const PerceptionConfig& config, double scale);
  ClusterFinder(const ClusterFinder&) = delete;
  ClusterFinder& operator=(const ClusterFinder&) = delete;

  std::span<const Cluster> find(std::span<const Point> points);
  /// The last call's pixels within `reach` whose x is over `rear`, as far as there is `room`.
  std::span<const Hit> list_hits(double reach, double rear, std::span<Hit> room) const;
  /// The heights about one of the last call's points, which is in range.
  Hit hit_at(Point point) const;

  /// The first part of `find`: after it, points that hang together have one `group_of`.
  void group(std::span<const Point> points);
  /// Negative for a point out of range.
  int group_of(Point point) const;

 private:
  static constexpr int kTileShift = 2;  ///< Heights are kept for tiles of 4 by 4 pixels.

  struct TileHeights {
    std::uint16_t low_and_high =
        255;  // Not bytes, whose stores the compiler must take to alias all.

    int low() const { return low_and_high & 255; }
    int high() const { return low_and_high >> 8; }
    void include(int height) {
      low_and_high = std::min(low(), height) | std::max(high(), height) << 8;
    }
  };

  int tile_of(Pixel pixel) const {
    return (pixel.row >> kTileShift) * (2 * frame_.middle >> kTileShift) +
           (pixel.column >> kTileShift);
  }

  Pixel pixel_of(Point point) const;
  void draw(std::span<const Point> points);
  void dilate();
  void group_pixels();
  void describe_clusters();

  RasterFrame frame_;
  double radius_;  ///< Of the dilation near the sensor, in pixels.
  BitRaster occupied_;
  BitRaster dilated_;
  Components components_;
  HullMaker hull_maker_;
  std::vector<TileHeights> tiles_;

  std::vector<std::pair<Pixel, int>> found_ = with_capacity<std::pair<Pixel, int>>(kPixelRoom);
  std::vector<Pixel> pixels_ = with_capacity<Pixel>(kPixelRoom);  ///< Cluster by cluster.
  std::vector<int> ends_ = with_capacity<int>(kClusterRoom);
  std::vector<std::size_t> hull_ends_ = with_capacity<std::size_t>(kClusterRoom);
  std::vector<ConvexPolygon> hulls_ = with_capacity<ConvexPolygon>(2 * kClusterRoom);
  std::vector<Cluster> clusters_ = with_capacity<Cluster>(kClusterRoom);
};

}  // namespace wayfield
