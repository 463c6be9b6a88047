#include "planners/freespace/distance_grid.hpp"

#include <numbers>

#include "perception/buffers.hpp"

namespace wayfield::freespace {

DistanceGrid::DistanceGrid()
    : cells_(with_capacity<Cell>(kMaxCells)),
      distances_(with_capacity<float>(kMaxCells)),
      open_(with_capacity<Entry>(kMaxCells)) {}

void DistanceGrid::reset(const Chassis& chassis, const Surroundings& surroundings, Vec2 source,
                         double fineness) {
  constexpr double kCell = 0.3;  // Of the disc's width. Any edge then blocks a band without gaps.
  const Box& window = surroundings.window();
  const double radius = std::min(chassis.half.x, chassis.half.y);
  const auto count = [&](Interval range) { return std::floor(range.width() / size_) + 3.0; };
  size_ = fineness * kCell * 2.0 * radius;
  while (count(window.x) * count(window.y) > kMaxCells) size_ *= 1.1;
  corner_ = {window.x.low - size_, window.y.low - size_};
  columns_ = static_cast<int>(count(window.x));
  rows_ = static_cast<int>(count(window.y));
  cells_.assign(static_cast<std::size_t>(columns_) * rows_, Cell::kBorder);
  for (int row = 1; row + 1 < rows_; ++row)
    std::fill_n(&cells_[row * columns_ + 1], columns_ - 2, Cell::kOpen);
  for (const Edge& edge : surroundings.edges())
    block(edge, radius + edge.margin - size_ / std::numbers::sqrt2);
  start_at(source);
}

void DistanceGrid::reset(const DistanceGrid& other, Vec2 source) {
  corner_ = other.corner_;
  size_ = other.size_;
  columns_ = other.columns_;
  rows_ = other.rows_;
  cells_.assign(other.cells_.begin(), other.cells_.end());
  start_at(source);
}

void DistanceGrid::block(const Edge& edge, double radius) {
  if (radius <= 0.0) return;
  effort_ += static_cast<long>(square(radius / size_)) / 4;
  const Interval ys = Box::around(edge.from, edge.to).y.grown(radius);
  for (int row = row_of(ys.low), top = row_of(ys.high); row <= top; ++row) {
    const double y = corner_.y + (row + 0.5) * size_;
    Segment part = edge;
    if (!clip_segment(part, [&](Vec2 p) { return p.y - y - radius; }) ||
        !clip_segment(part, [&](Vec2 p) { return y - radius - p.y; }))
      continue;
    const Interval xs = Box::around(part.from, part.to).x.grown(radius);
    for (int column = column_of(xs.low), last = column_of(xs.high); column <= last; ++column) {
      const Vec2 centre{corner_.x + (column + 0.5) * size_, y};
      if (squared_norm(nearest_on_segment(centre, part.from, part.to) - centre) < square(radius))
        cells_[row * columns_ + column] = Cell::kBlocked;
    }
  }
}

void DistanceGrid::start_at(Vec2 source) {
  distances_.assign(cells_.size(), std::numeric_limits<float>::infinity());
  distances_[cell_of(source)] = 0.0F;
  open_.assign(1, {0.0F, cell_of(source)});
  reaches_border_ = false;
  effort_ += static_cast<long>(cells_.size()) / 100;
}

bool DistanceGrid::settle(Vec2 place, int cells) {
  const int wanted = cell_of(place);
  const auto side = static_cast<float>(size_);
  for (; cells > 0 && distances_[wanted] > frontier(); --cells) {
    std::ranges::pop_heap(open_, std::less{});
    const Entry here = open_.back();
    open_.pop_back();
    if (here.distance > distances_[here.cell]) continue;
    ++effort_;
    for (int dy = -1; dy <= 1; ++dy) {
      for (int dx = -1; dx <= 1; ++dx) {
        const int cell = here.cell + dy * columns_ + dx;
        const float distance = here.distance + (dx * dy == 0 ? side : 1.4142F * side);
        reaches_border_ = reaches_border_ || cells_[cell] == Cell::kBorder;
        if (cells_[cell] != Cell::kOpen || distance >= distances_[cell] || is_full(open_)) continue;
        distances_[cell] = distance;
        open_.push_back({distance, cell});
        std::ranges::push_heap(open_, std::less{});
      }
    }
  }
  return distances_[wanted] <= frontier();
}

double DistanceGrid::distance(Vec2 place) const {
  return std::min<double>(distances_[cell_of(place)], frontier());
}

int DistanceGrid::column_of(double x) const {
  return static_cast<int>(std::clamp((x - corner_.x) / size_, 1.0, columns_ - 2.0));
}

int DistanceGrid::row_of(double y) const {
  return static_cast<int>(std::clamp((y - corner_.y) / size_, 1.0, rows_ - 2.0));
}

}  // namespace wayfield::freespace
