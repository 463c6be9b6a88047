// The loop over a sweep's points, compiled for each instruction set.

#include <algorithm>

#include "localization/deskew.hpp"

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "localization/deskew_points.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace wayfield::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kBlock = 256;
using Block = std::array<std::array<float, kBlock>, 3>;  ///< x, y and z.

HWY_INLINE void load_block(const CloudView& cloud, std::size_t first, std::size_t count,
                           Block& block) {
  const hn::CappedTag<float, 16> tag;
  const bool packed = cloud.stride == 3 * sizeof(float);
  const bool padded = cloud.stride == 4 * sizeof(float);
  // The last point of a padded cloud may lack its fourth float.
  const std::size_t whole = packed || padded ? std::min(count, cloud.size - 1 - first) : 0;
  std::size_t i = 0;
  for (; i + hn::Lanes(tag) <= whole; i += hn::Lanes(tag)) {
    const float* from = static_cast<const float*>(cloud.data) + (first + i) * (packed ? 3 : 4);
    hn::Vec<decltype(tag)> x, y, z, unused;
    if (packed)
      hn::LoadInterleaved3(tag, from, x, y, z);
    else
      hn::LoadInterleaved4(tag, from, x, y, z, unused);
    hn::StoreU(x, tag, &block[0][i]);
    hn::StoreU(y, tag, &block[1][i]);
    hn::StoreU(z, tag, &block[2][i]);
  }
  for (; i < count; ++i) {
    const Point point = cloud[first + i];
    block[0][i] = point.x;
    block[1][i] = point.y;
    block[2][i] = point.z;
  }
}

HWY_INLINE void store_block(const Block& block, std::size_t count, Point* out) {
  const hn::CappedTag<float, 16> tag;
  std::size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    hn::StoreInterleaved3(hn::LoadU(tag, &block[0][i]), hn::LoadU(tag, &block[1][i]),
                          hn::LoadU(tag, &block[2][i]), tag, &out[i].x);
  }
  for (; i < count; ++i) out[i] = {block[0][i], block[1][i], block[2][i]};
}

HWY_INLINE Point cross(Point a, Point b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/// By the screw's series: good to 0.1 mm in a metre for a turn of one radian.
/// In blocks, so that the arithmetic vectorises whatever the stride.
void move_cloud(const CloudView& cloud, const Twist& motion, float instant, Point* out) {
  const Point velocity = to_point(motion.velocity);
  const Point rate = to_point(motion.turn_rate);
  const auto rate_squared = static_cast<float>(dot(motion.turn_rate, motion.turn_rate));
  Block block;
  auto& [xs, ys, zs] = block;
  for (std::size_t first = 0; first < cloud.size; first += kBlock) {
    const std::size_t count = std::min(kBlock, cloud.size - first);
    load_block(cloud, first, count, block);
    const float* times = cloud.times + first;
    for (std::size_t i = 0; i < count; ++i) {
      const Point point{xs[i], ys[i], zs[i]};
      const float size = std::abs(point.x) + std::abs(point.y) + std::abs(point.z);
      const float elapsed = Deskewer::reaches(times[i]) ? times[i] - instant : 0.0F;
      const float t = size > 0.0F ? elapsed : 0.0F;
      const float turn = rate_squared * t * t;
      const float second = t * t * (1.0F / 2 - turn * (1.0F / 24 - turn * (1.0F / 720)));
      const float third = t * t * t * (1.0F / 6 - turn * (1.0F / 120 - turn * (1.0F / 5040)));
      const Point swing = cross(rate, point);
      const Point way{velocity.x + swing.x, velocity.y + swing.y, velocity.z + swing.z};
      const Point bend = cross(rate, way);
      const Point back = cross(rate, bend);
      xs[i] += t * way.x + second * bend.x + third * back.x;
      ys[i] += t * way.y + second * bend.y + third * back.y;
      zs[i] += t * way.z + second * bend.z + third * back.z;
    }
    store_block(block, count, out + first);
  }
}

}  // namespace wayfield::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wayfield {

HWY_EXPORT(move_cloud);

void Deskewer::move_points(const CloudView& cloud, const Twist& motion, float instant, Point* out) {
  HWY_DYNAMIC_DISPATCH(move_cloud)(cloud, motion, instant, out);
}

}  // namespace wayfield
#endif
