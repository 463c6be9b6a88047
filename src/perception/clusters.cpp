#include "wayfield/perception/clusters.hpp"

#include <numeric>

#include "base/simd.hpp"
#include "perception/batched.hpp"
#include "perception/buffers.hpp"
#include "perception/hulls.hpp"
#include "perception/point_loops.hpp"
#include "perception/raster.hpp"

namespace wayfield {
namespace {

constexpr int kRasterBorder = 64;       // Pixels that dilation may spill into: one word.
constexpr int kTileShift = 2;           // Heights are kept for tiles of 4 by 4 pixels.
constexpr float kTileUnit = 1.0F / 32;  // m

struct TileHeights {
  std::uint16_t low_and_high = 255;  // Not bytes, whose stores the compiler must take to alias all.

  int low() const { return low_and_high & 255; }
  int high() const { return low_and_high >> 8; }
  void include(int height) {
    low_and_high = std::min(low(), height) | std::max(high(), height) << 8;
  }
};

RasterFrame raster_for(const PerceptionConfig& config, double scale) {
  constexpr int kMostPixels = 2048 - kRasterBorder;
  const double resolution = std::max(config.resolution, config.range / kMostPixels);
  const int reach = std::min(static_cast<int>(std::ceil(config.range / resolution)), kMostPixels);
  return {resolution * scale, (reach + 31) / 32 * 32 + kRasterBorder};
}

}  // namespace

struct Clusterer::Stages {
  Stages(const PerceptionConfig& config, double vehicle_scale)
      : frame(raster_for(config, vehicle_scale)),
        radius(config.cluster_gap * vehicle_scale / frame.resolution),
        occupied(2 * frame.middle),
        dilated(2 * frame.middle),
        components(2 * frame.middle),
        hull_maker(frame, dilated, vehicle_scale),
        tiles(square(2 * frame.middle >> kTileShift)) {}

  TileHeights& tile_at(int row, int column) {
    return tiles[(row >> kTileShift) * (2 * frame.middle >> kTileShift) + (column >> kTileShift)];
  }

  void draw(std::span<const Point> points);
  void dilate();
  void group_pixels();
  void describe_clusters();

  RasterFrame frame;
  double radius;  ///< Of the dilation near the sensor, in pixels.
  BitRaster occupied;
  BitRaster dilated;
  Components components;
  HullMaker hull_maker;
  std::vector<TileHeights> tiles;

  std::vector<std::pair<Pixel, int>> found = with_capacity<std::pair<Pixel, int>>(kPixelRoom);
  std::vector<Pixel> pixels = with_capacity<Pixel>(kPixelRoom);  ///< Cluster by cluster.
  std::vector<int> ends = with_capacity<int>(kClusterRoom);
  std::vector<std::size_t> hull_ends = with_capacity<std::size_t>(kClusterRoom);
  std::vector<ConvexPolygon> hulls = with_capacity<ConvexPolygon>(2 * kClusterRoom);
  std::vector<Cluster> clusters = with_capacity<Cluster>(kClusterRoom);
};

void Clusterer::Stages::draw(std::span<const Point> points) {
  for (const Pixel pixel : pixels) tile_at(pixel.row, pixel.column) = {};
  occupied.clear();
  const PixelKeys keyer{static_cast<float>(1.0 / frame.resolution),
                        static_cast<float>(frame.middle - kRasterBorder), frame.middle, kTileUnit};
  const BitRaster::Pen pen = occupied.pen();
  TileHeights* const heights = tiles.data();
  const int tiles_a_row = 2 * frame.middle >> kTileShift;
  std::array<std::int32_t, kPointBlock + 16> keys;
  for (std::size_t first = 0; first < points.size(); first += kPointBlock) {
    const std::size_t count = keyer.make(
        points.subspan(first, std::min(kPointBlock, points.size() - first)), keys.data());
    for_each_batched(std::span<const std::int32_t>(keys).first(count), [&](std::uint32_t key) {
      const int row = static_cast<int>(key >> 20);
      const int column = static_cast<int>(key >> 8 & 4095);
      pen.set(row, column);
      heights[(row >> kTileShift) * tiles_a_row + (column >> kTileShift)].include(
          static_cast<int>(key & 255));
    });
  }
}

// The disc is one pixel wider than the gap, for the erosion to take back, and grows with distance
// as a lidar's returns draw apart.
void Clusterer::Stages::dilate() {
  constexpr double kGrowth = 0.003;  // rad
  const int least = static_cast<int>(radius + 0.5) + 1;
  dilated.clear();
  for (int row = 0; row < occupied.rows(); ++row) {
    occupied.for_each_word(row, [&](int index, std::uint64_t bits) {
      const Vec2 place{64.0 * index + 32.0 - frame.middle, 1.0 * row - frame.middle};
      const int reach = squared_norm(place) < square((least - 0.5) / kGrowth)
                            ? least
                            : static_cast<int>(kGrowth * norm(place) + 0.5) + 1;
      dilate_word(row, index, bits, std::min(reach, 31), dilated);
    });
  }
}

// Every occupied pixel survives the erosion, so each lies in some run.
void Clusterer::Stages::group_pixels() {
  found.clear();
  ends.assign(components.count() + 1, 0);
  for (int row = 0; row < occupied.rows(); ++row) {
    const PixelRun* run = components.runs_of(row);
    occupied.for_each_word(row, [&](int index, std::uint64_t bits) {
      for (; bits != 0; bits &= bits - 1) {
        const int column = 64 * index + std::countr_zero(bits);
        while (run->last < column) ++run;
        found.emplace_back(Pixel{static_cast<std::int16_t>(column), static_cast<std::int16_t>(row)},
                           run->parent);
        ++ends[run->parent + 1];
      }
    });
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  pixels.resize(found.size());
  for (const auto& [pixel, component] : found) pixels[ends[component]++] = pixel;
  ends.pop_back();
}

void Clusterer::Stages::describe_clusters() {
  hulls.clear();
  hull_ends.clear();
  clusters.clear();
  int first = 0;
  for (const int end : ends) {
    if (end == first) continue;
    TileHeights heights;
    for (int i = first; i < end; ++i) {
      const TileHeights tile = tile_at(pixels[i].row, pixels[i].column);
      heights.include(tile.low());
      heights.include(tile.high());
    }
    hull_maker.wrap(std::span(pixels).subspan(first, end - first), hulls);
    hull_ends.push_back(hulls.size());
    clusters.push_back({{}, {heights.low() * kTileUnit, (heights.high() + 1) * kTileUnit}});
    first = end;
  }
  for (std::size_t i = 0; i < clusters.size(); ++i) {
    clusters[i].hulls = std::span(hulls).first(hull_ends[i]).subspan(i == 0 ? 0 : hull_ends[i - 1]);
  }
}

Clusterer::Clusterer(const PerceptionConfig& config, VehicleBox vehicle)
    : stages_(std::make_unique<Stages>(validated(config), vehicle.scale())) {}
Clusterer::Clusterer(Clusterer&&) noexcept = default;
Clusterer& Clusterer::operator=(Clusterer&&) noexcept = default;
Clusterer::~Clusterer() = default;

std::span<const Cluster> Clusterer::cluster(std::span<const Point> points) {
  Stages& s = *stages_;
  simd::dispatch([&] {  // For the instructions that shift and count bits.
    s.draw(points);
    s.dilate();
    s.components.find(s.dilated);
    s.group_pixels();
  });
  s.describe_clusters();
  return s.clusters;
}

}  // namespace wayfield
