#include "perception/sieve/point_index.hpp"

#include <algorithm>

#include "base/simd.hpp"

namespace wayfield {

void PointIndex::build(std::span<const Point> points) {
  for (const int square : squares()) squares_[square] = {};
  points_ = points;
  make_room(before_, points.size());
  squares_[kBeyond] = {-1, 1};
  simd::dispatch([&] {
    std::int32_t* __restrict before = before_.data();
    for (std::size_t i = 0; i < points.size(); ++i) before[i] = square_of(points[i]);
    Square* __restrict all = squares_.data();
    int* __restrict used = used_.data();
    for (int i = 0; i < std::ssize(points); ++i) {
      Square& square = all[before[i]];
      *used = before[i];
      used += square.count == 0 ? 1 : 0;
      before[i] = square.last;
      square = {i, square.count + 1};
    }
    used_count_ = used - used_.data();
  });
}

bool PointIndex::has_neighbours(int index, int wanted, float radius, float rise) const {
  constexpr int kMostWanted = 64;
  const Point own = points_[index];
  wanted = std::min(wanted, kMostWanted);
  std::array<float, kMostWanted + 1> found{};  // Their distances tell them apart.
  int count = 0;
  const auto search = [&](int square) {
    for (int i = squares_[square].last; i >= 0 && count < wanted; i = before_[i]) {
      const float x = points_[i].x - own.x;
      const float y = points_[i].y - own.y;
      const float z = points_[i].z - own.z;
      const float apart = x * x + y * y + z * z * (radius * radius / (rise * rise));
      const float mark = apart * (x + 1.7F * y + 0.3F * z);
      if (apart > radius * radius || std::count(&found[0], &found[count + 1], mark) > 0) continue;
      found[++count] = mark;
    }
  };
  const int home = square_of(own);
  search(home);
  const float reach = std::min(radius * per_metre_, kMargin - 1.0F);
  const auto at = [&](float value, float by) {
    return static_cast<int>(value * per_metre_ + 0.5F * kSide + by);
  };
  for (int row = at(own.y, -reach); row <= at(own.y, reach) && count < wanted; ++row) {
    for (int column = at(own.x, -reach); column <= at(own.x, reach); ++column) {
      if (row * kSide + column != home) search(row * kSide + column);
    }
  }
  return count == wanted;
}

}  // namespace wayfield
