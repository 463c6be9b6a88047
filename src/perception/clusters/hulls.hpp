#pragma once

#include <span>
#include <vector>

#include "perception/clusters/raster.hpp"
#include "wayfield/geometry/convex_polygon.hpp"

namespace wayfield {

struct Pixel {
  std::int16_t column = 0;
  std::int16_t row = 0;
};

/// Between pixels and metres. The sensor is at the corner of the middle pixel.
struct RasterFrame {
  double resolution = 0.1;
  int middle = 0;

  Vec2 place(double column, double row) const {
    return {(column - middle) * resolution, (row - middle) * resolution};
  }
  Vec2 centre(Pixel pixel) const { return place(pixel.column + 0.5, pixel.row + 0.5); }
};

/// Wraps clusters in convex hulls, and splits a cluster whose hull would cover free ground.
class HullMaker {
 public:
  /// `dilated` shows what is near some obstacle point.
  HullMaker(const RasterFrame& frame, const BitRaster& dilated, double scale);

  /// Appends hulls that together cover every pixel whole. `pixels` are in the raster's order, and
  /// are shuffled.
  void wrap(std::span<Pixel> pixels, std::vector<ConvexPolygon>& hulls);

 private:
  std::span<Vec2> exact_hull(std::span<const Pixel> pixels);
  int edge_over_free_ground(std::span<const Vec2> hull) const;
  bool is_free(Vec2 place) const;
  std::size_t split(std::span<Pixel> pixels, std::span<const Vec2> hull, int edge);

  RasterFrame frame_;
  const BitRaster& dilated_;
  double scale_;
  std::vector<Pixel> left_;
  std::vector<Pixel> right_;
  std::vector<Pixel> side_;
  std::vector<Pixel> spare_;
  std::vector<Vec2> corners_;
};

}  // namespace wayfield
