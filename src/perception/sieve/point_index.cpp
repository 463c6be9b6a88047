#include "perception/sieve/point_index.hpp"

#include <algorithm>

#include "base/simd.hpp"

namespace wayfield {

void PointIndex::build(std::span<const Point> points, float reach) {
  const float farthest = std::min(reach * per_metre_, 0.5F * kSide - kMargin);
  squared_reach_ = farthest * farthest;
  for (const int square : squares()) squares_[square] = {};
  points_ = points;
  make_room(starts_, points.size() + 1);
  make_room(before_, points.size() + 1);
  squares_[kBeyond] = {-1, 1};
  simd::dispatch([&] {
    std::int32_t* __restrict before = before_.data();
    std::int32_t* __restrict starts = starts_.data();
    const auto count = static_cast<int>(points.size());
    for (int i = 0; i < count; ++i) before[i] = square_of(points[i]);
    int runs = 0;
    for (int i = 0, last = -1; i < count; last = before[i++]) {
      starts[runs] = i;
      runs += before[i] != last ? 1 : 0;
    }
    starts[runs] = count;

    Square* __restrict all = squares_.data();
    int* __restrict used = used_.data();
    for (int run = 0; run < runs; ++run) {
      *used = before[starts[run]];
      Square& square = all[*used];
      used += square.count == 0 ? 1 : 0;
      before[run] = square.last;  // No later run starts so early.
      square = {run, square.count + starts[run + 1] - starts[run]};
    }
    used_count_ = used - used_.data();
  });
}

bool PointIndex::has_neighbours(int index, int wanted, const Reach& reach) const {
  constexpr int kMostWanted = 64;
  const Point own = points_[index];
  wanted = std::min(wanted, kMostWanted);
  std::array<float, kMostWanted + 1> found;  // Their offsets tell them apart.
  found[0] = 0.0F;
  int count = 0;
  const auto forth_x = static_cast<float>(reach.bearing.x);
  const auto forth_y = static_cast<float>(reach.bearing.y);
  const Point per_metre{1.0F / reach.along, 1.0F / reach.across, 1.0F / reach.rise};
  const auto search = [&](int square) {
    for (int run = squares_[square].last; run >= 0 && count < wanted; run = before_[run]) {
      for (int i = starts_[run]; i < starts_[run + 1] && count < wanted; ++i) {
        const float x = points_[i].x - own.x;
        const float y = points_[i].y - own.y;
        const float along = (x * forth_x + y * forth_y) * per_metre.x;
        const float across = (y * forth_x - x * forth_y) * per_metre.y;
        const float up = (points_[i].z - own.z) * per_metre.z;
        if (along * along + across * across + up * up > 1.0F) continue;
        const float mark = along + 1.7F * across + 0.3F * up;
        if (std::count(found.data(), found.data() + count + 1, mark) == 0) found[++count] = mark;
      }
    }
  };
  const int home = square_of(own);
  search(home);
  const float squares = std::min(std::max(reach.along, reach.across) * per_metre_, kMargin - 1.0F);
  const auto at = [&](float value, float by) {
    return static_cast<int>(value * per_metre_ + 0.5F * kSide + by);
  };
  for (int row = at(own.y, -squares); row <= at(own.y, squares) && count < wanted; ++row) {
    for (int column = at(own.x, -squares); column <= at(own.x, squares); ++column) {
      if (row * kSide + column != home) search(row * kSide + column);
    }
  }
  return count == wanted;
}

}  // namespace wayfield
