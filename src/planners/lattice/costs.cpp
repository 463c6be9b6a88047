#include "planners/lattice/costs.hpp"

#include <bitset>

#include "wayfield/prediction/predictor.hpp"

namespace wayfield::lattice {
namespace {

/// From one row beyond the blocked waypoint to five before it: in its lane, and in those beside it.
constexpr std::array<std::array<double, 2>, 7> kKernel{
    {{0.5, 0.1}, {1.0, 0.2}, {0.5, 0.2}, {0.3, 0.1}, {0.2, 0.0}, {0.1, 0.0}, {0.1, 0.0}}};
constexpr int kKernelColumns = 3;

// Seconds that must lie between the vehicle and another at the same place.
constexpr double kTimeApart = 1.0;
constexpr double kWalkerTimeApart = 2.0;

enum class Mark { kStanding, kCrossing, kOncoming, kTraffic };

Mark kind_of(const Scene& scene, const RoadBox& box, double time) {
  const double speed = norm(scene.forecasts[box.forecast].velocity_at(time));
  if (std::abs(box.speed) < std::max(0.7 * speed, 0.3)) return Mark::kCrossing;
  return box.speed > 0.0 ? Mark::kTraffic : Mark::kOncoming;
}

/// Marks what `box` covers in the rows that the vehicle reaches within `arrivals`, and closes those
/// lanes to changes for `lead` metres each way.
void stamp(const Scene& scene, const Vehicle& vehicle, const RoadBox& box, Mark mark,
           Interval arrivals, double lead, Grid& grid) {
  const double clearance = box.clearance * vehicle.clearance;
  const Interval along = box.s.grown(0.5 * (vehicle.length + grid.spacing) + clearance);
  const Interval across = box.d.grown(0.5 * vehicle.width + clearance);
  const Interval closed = along.grown(lead);
  const bool passed = box.s.high + 0.5 * vehicle.length < scene.place.s;
  const bool on_foot = scene.forecasts[box.forecast].kind == ObjectKind::kPedestrian;
  // Nobody swerves round a person who is crossing their lane.
  const bool all_lanes = on_foot && mark == Mark::kCrossing && across.contains(scene.place.d);
  for (long index = grid.row_at(closed.low); index <= grid.row_at(closed.high); ++index) {
    Row& row = grid[index];
    if (!closed.contains(row.s) || !arrivals.contains(row.arrival)) continue;
    for (int i = 0; i < row.count; ++i) {
      LaneWaypoint& lane = row.storage[i];
      lane.left_shut |=
          i + 1 < row.count && lane.offset < across.low && across.high < row.storage[i + 1].offset;
      if (!all_lanes && !across.contains(lane.offset)) continue;
      lane.closed = true;
      if (passed || !along.contains(row.s)) continue;
      (mark == Mark::kTraffic ? lane.traffic : lane.blocked) = true;
      lane.spreads |= mark == Mark::kStanding;
    }
  }
}

/// Lays the kernel's column about `source` on the rows before it or, with `step` 1, after it.
void lay_taps(Cell source, int step, double stride, Grid& grid) {
  const bool spreads = grid[source].spreads;
  const auto reach = static_cast<long>((step < 0 ? kKernel.size() - 2.0 : 1.0) * stride);
  Cell cell = source;
  for (long distance = 0; distance <= reach; ++distance) {
    const long row = source.row + step * distance;
    if (row < grid.first || row > grid.last) return;
    cell = grid.in_lane_of(cell, row);
    const int tap = 1 - step * static_cast<int>(std::ceil(distance / stride - 1e-9));
    for (int side = -1; side <= 1; ++side) {
      const int lane = cell.lane + side;
      if (lane >= 0 && lane < grid[row].count && (side == 0 || spreads))
        grid[Cell{row, lane}].taps |= 1U << (tap * kKernelColumns + side + 1);
    }
  }
}

}  // namespace

void mark_obstacles(const Scene& scene, const Vehicle& vehicle, const RoadObstacles& obstacles,
                    double lead, Grid& grid) {
  for (const RoadBox& box : obstacles.standing()) {
    // Kerbs have set the drivable width.
    if (scene.forecasts[box.forecast].id != Percept::kKerbId)
      stamp(scene, vehicle, box, Mark::kStanding, {}, lead, grid);
  }
  std::bitset<Predictor::kMaxObjects> followers;
  for (const RoadBox& box : obstacles.moving(0))
    followers[box.forecast] = follows_vehicle(box, scene, vehicle);
  for (int k = 0; k <= obstacles.steps(); ++k) {
    const double time = k * obstacles.step();
    for (const RoadBox& box : obstacles.moving(k)) {
      if (followers[box.forecast]) continue;
      const Mark mark = kind_of(scene, box, time);
      const bool walks_across =
          mark == Mark::kCrossing && scene.forecasts[box.forecast].kind == ObjectKind::kPedestrian;
      // A person's place counts as taken until they have really passed it.
      const Interval arrivals = walks_across ? Interval{time - kWalkerTimeApart, kInfinity}
                                             : Interval{time, time}.grown(kTimeApart);
      stamp(scene, vehicle, box, mark, arrivals, mark == Mark::kTraffic ? 0.3 * lead : lead, grid);
    }
  }
}

void smooth_costs(double stride, Grid& grid) {
  for (long row = grid.first; row <= grid.last; ++row) {
    for (int lane = 0; lane < grid[row].count; ++lane) {
      if (!grid[Cell{row, lane}].blocked) continue;
      lay_taps({row, lane}, -1, stride, grid);
      lay_taps({row, lane}, 1, stride, grid);
    }
  }
  for (long row = grid.first; row <= grid.last; ++row) {
    for (LaneWaypoint& lane : grid[row].lanes()) {
      double sum = 0.0;
      for (unsigned bit = 0; (lane.taps >> bit) != 0; ++bit) {
        if (((lane.taps >> bit) & 1U) != 0)
          sum += kKernel[bit / kKernelColumns][bit % kKernelColumns == 1 ? 0 : 1];
      }
      lane.cost = std::min(sum, 1.0);
    }
  }
}

}  // namespace wayfield::lattice
