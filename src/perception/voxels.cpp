#include "perception/voxels.hpp"

#include <bit>

#include "perception/buffers.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {

void CubeIndex::reset(std::size_t count) {
  keys_.clear();
  keys_.reserve(count);
  slots_.assign(std::bit_ceil(2 * count + 2), kAbsent);
  shift_ = 64 - std::countr_zero(slots_.size());
}

void CubeIndex::grow() {
  slots_.assign(2 * slots_.size(), kAbsent);
  --shift_;
  for (std::uint32_t i = 0; i < keys_.size(); ++i) slots_[slot_of(keys_[i])] = i;
}

VoxelFilter::VoxelFilter(double size) : per_metre_(1.0 / size) {
  if (!(size > 0.0)) throw InputError("a voxel's size must be positive");
}

CloudView VoxelFilter::thin(const CloudView& cloud) {
  count_ = cloud.size;
  make_room(kept_, count_);
  make_room(kept_for_, count_);
  cubes_.reset(kept_.size());

  std::uint32_t size = 0;
  for (std::size_t i = 0; i < count_; ++i) {
    const Point point = cloud[i];
    const Vec3 place = per_metre_ * to_vec3(point);
    const bool usable = is_valid(point) && CubeIndex::reaches(place);
    kept_for_[i] = usable ? cubes_.add(CubeIndex::key_at(place)) : kDropped;
    if (kept_for_[i] == size) kept_[size++] = point;
  }
  return {kept_.data(), size, sizeof(Point), cloud.vehicle_from_lidar, cloud.height_known};
}

}  // namespace wayfield
