#include "localization/sample.hpp"

#include <numeric>

#include "wayfield/localization/motion.hpp"

namespace wayfield::ndt {
namespace {

constexpr std::size_t kMostLookedAt = 12000;
constexpr double kSpacing = 0.5;     // Cells.
constexpr double kFarthest = 300.0;  // Cells.
constexpr double kGolden = 0.6180339887498949;

}  // namespace

Sample::Sample(double cell) : cell_(cell) {
  cubes_.reset(kMostLookedAt);
  spread_.reserve(kMostLookedAt);
  points_.reserve(kMostLookedAt);
}

void Sample::draw_from(std::span<const CloudView> clouds) {
  cubes_.reset(kMostLookedAt);
  spread_.clear();
  for (const CloudView& cloud : clouds) {
    const Pose3 mounting = cloud.stated_mounting();
    // One from each run of points, at a changing place in it: an even step could keep to one beam.
    const std::size_t count = std::min(cloud.size, kMostLookedAt / clouds.size());
    for (std::size_t i = 0; i < count; ++i) {
      const double run = 1.0 * cloud.size / count;
      const double jitter = count < cloud.size ? (i * i * 40503 & 0xFFFF) / 65536.0 : 0.0;
      const Point point = cloud[static_cast<std::size_t>((i + jitter) * run)];
      const Vec3 place = mounting * to_vec3(point);
      if (!is_valid(point) || !(dot(place, place) < square(kFarthest * cell_))) continue;
      const CubeIndex::Key cube = CubeIndex::key_at((1.0 / (kSpacing * cell_)) * place);
      if (cubes_.add(cube) == spread_.size()) spread_.push_back(place);
    }
  }

  auto step = static_cast<std::size_t>(kGolden * spread_.size()) + 1;
  while (!spread_.empty() && std::gcd(step, spread_.size()) != 1) ++step;
  points_.resize(spread_.size());
  double distances = 0.0;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    points_[i] = spread_[i * step % spread_.size()];
    distances += norm(points_[i]);
  }
  lever_ = std::max(distances / std::max<std::size_t>(points_.size(), 1), cell_);
}

}  // namespace wayfield::ndt
