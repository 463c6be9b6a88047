#include "planners/lattice/path_finder.hpp"

namespace wayfield::lattice {
namespace {

// Per second.
constexpr double kCostPrice = 10.0;    // At waypoints of cost 1.
constexpr double kTrafficPrice = 3.0;  // Behind slower traffic.
constexpr double kOffLinePrice = 0.3;  // A lane's width from the route's line.
// Once. Dearer than any detour, but finite, so that there is a way up to a dead end too.
constexpr double kObstaclePrice = 1e4;

Cost whole(double price) { return std::llround(1000.0 * price); }

bool may_change(const Grid& grid, Cell to, int side) {
  if (to.lane < 0 || to.lane >= grid[to.row].count || grid[to].closed) return false;
  return !grid[Cell{to.row, side > 0 ? to.lane - 1 : to.lane}].left_shut;
}

}  // namespace

PathFinder::PathFinder(const LatticeConfig& config, const Vehicle& vehicle, int capacity)
    : config_(config), vehicle_(vehicle), search_(capacity) {
  path_.reserve(capacity);
}

std::span<const Cell> PathFinder::find(const Scene& scene, const Grid& grid, bool anew) {
  const Cell start{grid.first, grid[grid.first].lane_near(scene.place.d)};
  if (anew) search_.restart(start);
  search_.move_start(start);
  for (long row = grid.first; row <= grid.last; ++row) {
    for (int lane = 0; lane < kMaxLanes; ++lane) {
      const Cell cell{row, lane};
      search_.set_ways(cell, lane < grid[row].count ? ways_from(grid, cell) : Ways{});
    }
  }
  search_.search();
  path_.clear();
  for (Cell cell = start; cell.lane >= 0; cell = {cell.row + 1, search_.next_lane(cell)})
    path_.push_back(cell);
  keep_lane_into_dead_end(grid);
  return path_;
}

/// Where the way ends anyway, a lane change that gets no farther gains nothing.
void PathFinder::keep_lane_into_dead_end(const Grid& grid) {
  const auto blocked = [&](Cell cell) { return grid[cell].blocked; };
  const auto end = std::ranges::find_if(path_, blocked);
  if (end == path_.end()) return;
  const long far_enough = end->row - static_cast<long>(vehicle_.length / grid.spacing);
  for (Cell cell = path_[0]; cell.row < far_enough; cell = grid.in_lane_of(cell, cell.row + 1)) {
    if (blocked(cell)) return;
  }
  for (std::size_t i = 1; i < path_.size(); ++i)
    path_[i] = grid.in_lane_of(path_[i - 1], path_[i].row);
}

Ways PathFinder::ways_from(const Grid& grid, Cell cell) const {
  Ways ways;
  const double lane_width = 2.0 * vehicle_.width;
  if (cell.row == grid.last) {
    // It will have to come back to the route's line some time, and sooner is better.
    ways.goal = whole(1.2 * config_.lane_change_cost * std::abs(grid[cell].offset) / lane_width);
    return ways;
  }
  const Cell ahead = grid.in_lane_of(cell, cell.row + 1);
  ways.edges[0] = {ahead.lane, whole(price_of_step(grid, cell, ahead))};
  for (const int side : {-1, 1}) {
    const Cell to{ahead.row, ahead.lane + side};
    if (!may_change(grid, to, side)) continue;
    const double across = std::abs(grid[to].offset - grid[cell].offset) / lane_width;
    ways.edges[side < 0 ? 1 : 2] = {
        to.lane, whole(price_of_step(grid, cell, to) + config_.lane_change_cost * across)};
  }
  return ways;
}

double PathFinder::price_of_step(const Grid& grid, Cell from, Cell to) const {
  const LaneWaypoint& lane = grid[to];
  const double time = grid.spacing / std::max(grid[to.row].speed, 0.2 * vehicle_.length);
  const double rate = kCostPrice * lane.cost + (lane.traffic ? kTrafficPrice : 0.0) +
                      kOffLinePrice * std::abs(lane.offset) / (2.0 * vehicle_.width);
  // A lane that ends is left in good time, and not by the jump into the nearest one.
  const bool lane_ends = std::abs(lane.offset - grid[from].offset) > 0.5 * vehicle_.width &&
                         grid.in_lane_of(from, to.row) == to;
  return time * rate + (lane.blocked && !grid[from].blocked ? kObstaclePrice : 0.0) +
         (lane_ends ? kCostPrice : 0.0);
}

}  // namespace wayfield::lattice
