#pragma once

#include <vector>

#include "geometry/region.hpp"

namespace wayfield {

/// An exact test of a rectangle against edges, for the peers and for judging paths. Each cell lists
/// the edges that a body centred in it can touch, the nearest first. Most poses need none of them.
class FootprintGrid {
 public:
  /// `half` is of the body, which may be grown by up to `margin`. `inside` is on free ground.
  FootprintGrid(std::span<const Polyline> outline, const Box& bounds, Vec2 half, double margin,
                Vec2 inside)
      : half_(half),
        side_(0.25 * half.y),
        box_(bounds.grown(half.x)),
        columns_(1 + static_cast<int>(box_.x.width() / side_)),
        cells_(static_cast<std::size_t>(columns_) *
               (1 + static_cast<int>(box_.y.width() / side_))) {
    const double reach = norm(half + Vec2{margin, margin}) + side_;
    for (int index = 0; index < std::ssize(cells_); ++index) {
      const int row = index / columns_;
      const Vec2 middle{box_.x.low + side_ * (index % columns_ + 0.5),
                        box_.y.low + side_ * (row + 0.5)};
      const auto distance = [&](const Segment& edge) {
        return norm(middle - nearest_on_segment(middle, edge.from, edge.to));
      };
      Cell& cell = cells_[index];
      for (const Polyline& line : outline) {
        for (std::size_t i = 0; i + 1 < line.size(); ++i) {
          if (distance({line[i], line[i + 1]}) < reach)
            cell.edges.push_back({line[i], line[i + 1]});
        }
      }
      std::ranges::sort(cell.edges, {}, distance);
      cell.roomy = cell.edges.empty() || distance(cell.edges[0]) > half.y - side_;
    }
    flood_from(index_of(inside));
  }

  bool is_free(const Frame2& body, double margin) const {
    const int index = index_of(body.origin);
    if (index < 0 || !cells_[index].reached) return false;
    const Vec2 half = half_ + Vec2{margin, margin};
    return std::ranges::none_of(cells_[index].edges, [&](const Segment& edge) {
      const Vec2 middle = body.to_local(0.5 * (edge.from + edge.to));
      const Vec2 arm = body.unrotate(0.5 * (edge.to - edge.from));
      return std::abs(middle.x) < half.x + std::abs(arm.x) &&
             std::abs(middle.y) < half.y + std::abs(arm.y) &&
             std::abs(cross(arm, middle)) <= half.x * std::abs(arm.y) + half.y * std::abs(arm.x);
    });
  }

 private:
  struct Cell {
    std::vector<Segment> edges;
    bool roomy = false;    ///< The body's centre may be in it.
    bool reached = false;  ///< From free ground, so it is not inside an obstacle.
  };

  int index_of(Vec2 place) const {
    if (!box_.x.contains(place.x) || !box_.y.contains(place.y)) return -1;
    return static_cast<int>((place.y - box_.y.low) / side_) * columns_ +
           static_cast<int>((place.x - box_.x.low) / side_);
  }

  void flood_from(int first) {
    for (std::vector<int> open{first}; !open.empty();) {
      const int index = open.back();
      open.pop_back();
      if (index < 0 || index >= std::ssize(cells_) || !cells_[index].roomy || cells_[index].reached)
        continue;
      cells_[index].reached = true;
      open.insert(open.end(), {index - columns_, index + columns_});
      if (index % columns_ > 0) open.push_back(index - 1);
      if (index % columns_ + 1 < columns_) open.push_back(index + 1);
    }
  }

  Vec2 half_;
  double side_;
  Box box_;
  int columns_;
  std::vector<Cell> cells_;
};

}  // namespace wayfield
