#include "wayfield/perception/voxels.hpp"

#include <algorithm>
#include <bit>

#include "perception/buffers.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {

VoxelFilter::VoxelFilter(double size) : per_metre_(static_cast<float>(1.0 / size)) {
  if (!(size > 0.0)) throw InputError("a voxel's size must be positive");
}

CloudView VoxelFilter::thin(const CloudView& cloud) {
  constexpr float kReach = 1 << 20;  // Cubes to each side: an index takes 21 bits.
  count_ = cloud.size;
  make_room(kept_, count_);
  make_room(cubes_, count_);
  make_room(kept_for_, count_);
  table_.assign(std::bit_ceil(kept_.size() + 2), kDropped);
  const int shift = 64 - std::countr_zero(table_.size());
  const auto index = [](float place) {
    return static_cast<std::uint64_t>(
        static_cast<std::int32_t>(place + static_cast<double>(kReach)));
  };

  std::uint32_t size = 0;
  for (std::size_t i = 0; i < count_; ++i) {
    const Point point = cloud[i];
    const Point place{per_metre_ * point.x, per_metre_ * point.y, per_metre_ * point.z};
    const float distance = std::abs(place.x) + std::abs(place.y) + std::abs(place.z);
    kept_for_[i] = kDropped;
    if (!(distance > 0.0F && distance < kReach)) continue;
    const std::uint64_t cube = index(place.x) << 42 | index(place.y) << 21 | index(place.z);
    std::size_t slot = cube * 0x9E3779B97F4A7C15 >> shift;
    while (table_[slot] != kDropped && cubes_[table_[slot]] != cube) {
      slot = (slot + 1) & (table_.size() - 1);
    }
    if (table_[slot] == kDropped) {
      cubes_[size] = cube;
      kept_[size] = point;
      table_[slot] = size++;
    }
    kept_for_[i] = table_[slot];
  }
  return {kept_.data(), size, sizeof(Point), cloud.vehicle_from_lidar, cloud.height_known};
}

}  // namespace wayfield
