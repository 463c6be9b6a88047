#include "perception/clusters/cluster_finder.hpp"

#include <numeric>

#include "base/simd.hpp"
#include "perception/batched.hpp"
#include "perception/ground/point_loops.hpp"

namespace wayfield {
namespace {

constexpr int kRasterBorder = 64;       // Pixels that dilation may spill into: one word.
constexpr float kTileUnit = 1.0F / 32;  // m

RasterFrame raster_for(const PerceptionConfig& config, double scale) {
  constexpr int kMostPixels = 2048 - kRasterBorder;
  const double resolution = std::max(config.resolution, config.range / kMostPixels);
  const int reach = std::min(static_cast<int>(std::ceil(config.range / resolution)), kMostPixels);
  return {resolution * scale, (reach + 31) / 32 * 32 + kRasterBorder};
}

}  // namespace

ClusterFinder::ClusterFinder(const PerceptionConfig& config, double scale)
    : frame_(raster_for(config, scale)),
      radius_(config.cluster_gap * scale / frame_.resolution),
      occupied_(2 * frame_.middle),
      dilated_(2 * frame_.middle),
      components_(2 * frame_.middle),
      hull_maker_(frame_, dilated_, scale),
      tiles_(square(2 * frame_.middle >> kTileShift)) {}

std::span<const Cluster> ClusterFinder::find(std::span<const Point> points) {
  group(points);
  describe_clusters();
  return clusters_;
}

void ClusterFinder::group(std::span<const Point> points) {
  simd::dispatch([&] {  // For the instructions that shift and count bits.
    draw(points);
    dilate();
    components_.find(dilated_);
    group_pixels();
  });
}

Pixel ClusterFinder::pixel_of(Point point) const {
  const auto index = [&](float value) {
    const Interval raster{0.0, 2.0 * frame_.middle - 1.0};
    return static_cast<std::int16_t>(raster.clamp(value / frame_.resolution + frame_.middle));
  };
  return {index(point.x), index(point.y)};
}

int ClusterFinder::group_of(Point point) const {
  const Pixel pixel = pixel_of(point);
  return components_.at(pixel.row, pixel.column);
}

Hit ClusterFinder::hit_at(Point point) const {
  TileHeights tile = tiles_[tile_of(pixel_of(point))];
  tile.include(static_cast<int>(std::clamp(point.z / kTileUnit, 0.0F, 255.0F)));
  return {point.x, point.y, tile.low() * kTileUnit, (tile.high() + 1) * kTileUnit};
}

std::span<const Hit> ClusterFinder::list_hits(double reach, double rear,
                                              std::span<Hit> room) const {
  const auto pixel_size = static_cast<float>(frame_.resolution);
  const auto most = static_cast<int>(std::min(square(reach / frame_.resolution), 1e9));
  const auto first = static_cast<int>(std::max(rear, -reach) / frame_.resolution);
  std::size_t count = 0;
  for (const auto& [pixel, component] : found_) {
    const int x = pixel.column - frame_.middle;
    const int y = pixel.row - frame_.middle;
    if (x < first || x * x + y * y > most || count == room.size()) continue;
    const TileHeights tile = tiles_[tile_of(pixel)];
    room[count++] = {(x + 0.5F) * pixel_size, (y + 0.5F) * pixel_size, tile.low() * kTileUnit,
                     (tile.high() + 1) * kTileUnit};
  }
  return room.first(count);
}

void ClusterFinder::draw(std::span<const Point> points) {
  for (const Pixel pixel : pixels_) tiles_[tile_of(pixel)] = {};
  occupied_.clear();
  const PixelKeys keyer{static_cast<float>(1.0 / frame_.resolution),
                        static_cast<float>(frame_.middle - kRasterBorder), frame_.middle,
                        kTileUnit};
  const BitRaster::Pen pen = occupied_.pen();
  TileHeights* const heights = tiles_.data();
  const int tiles_a_row = 2 * frame_.middle >> kTileShift;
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
void ClusterFinder::dilate() {
  constexpr double kGrowth = 0.003;  // rad
  const int least = static_cast<int>(radius_ + 0.5) + 1;
  dilated_.clear();
  for (int row = 0; row < occupied_.rows(); ++row) {
    occupied_.for_each_word(row, [&](int index, std::uint64_t bits) {
      const Vec2 place{64.0 * index + 32.0 - frame_.middle, 1.0 * row - frame_.middle};
      const int reach = squared_norm(place) < square((least - 0.5) / kGrowth)
                            ? least
                            : static_cast<int>(kGrowth * norm(place) + 0.5) + 1;
      dilate_word(row, index, bits, std::min(reach, 31), dilated_);
    });
  }
}

// Every occupied pixel survives the erosion, so each lies in some run.
void ClusterFinder::group_pixels() {
  found_.clear();
  ends_.assign(components_.count() + 1, 0);
  for (int row = 0; row < occupied_.rows(); ++row) {
    const PixelRun* run = components_.runs_of(row);
    occupied_.for_each_word(row, [&](int index, std::uint64_t bits) {
      for (; bits != 0; bits &= bits - 1) {
        const int column = 64 * index + std::countr_zero(bits);
        while (run->last < column) ++run;
        found_.emplace_back(
            Pixel{static_cast<std::int16_t>(column), static_cast<std::int16_t>(row)}, run->parent);
        ++ends_[run->parent + 1];
      }
    });
  }
  std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
  pixels_.resize(found_.size());
  for (const auto& [pixel, component] : found_) pixels_[ends_[component]++] = pixel;
  ends_.pop_back();
}

void ClusterFinder::describe_clusters() {
  hulls_.clear();
  hull_ends_.clear();
  clusters_.clear();
  int first = 0;
  for (const int end : ends_) {
    if (end == first) continue;
    TileHeights heights;
    for (int i = first; i < end; ++i) {
      const TileHeights tile = tiles_[tile_of(pixels_[i])];
      heights.include(tile.low());
      heights.include(tile.high());
    }
    hull_maker_.wrap(std::span(pixels_).subspan(first, end - first), hulls_);
    hull_ends_.push_back(hulls_.size());
    clusters_.push_back({{}, {heights.low() * kTileUnit, (heights.high() + 1) * kTileUnit}});
    first = end;
  }
  for (std::size_t i = 0; i < clusters_.size(); ++i) {
    clusters_[i].hulls =
        std::span(hulls_).first(hull_ends_[i]).subspan(i == 0 ? 0 : hull_ends_[i - 1]);
  }
}

struct Clusterer::Stages : ClusterFinder {
  using ClusterFinder::ClusterFinder;
};

Clusterer::Clusterer(const PerceptionConfig& config, VehicleBox vehicle)
    : stages_(std::make_unique<Stages>(validated(config), vehicle.scale())) {}
Clusterer::Clusterer(Clusterer&&) noexcept = default;
Clusterer& Clusterer::operator=(Clusterer&&) noexcept = default;
Clusterer::~Clusterer() = default;

std::span<const Cluster> Clusterer::cluster(std::span<const Point> points) {
  return stages_->find(points);
}

}  // namespace wayfield
