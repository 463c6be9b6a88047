#pragma once

// The loop over a scan's points that both the cost and the evidence run.

#include <span>

#include "base/simd.hpp"
#include "localization/ndt_map.hpp"
#include "localization/symmetric.hpp"
#include "wayfield/localization/motion.hpp"

namespace wayfield::ndt {

/// A shift along the map's axes, then a turn about them through the vehicle, times a lever: all six
/// are metres.
using Nudge = Vector<6>;

/// Points at a pose in a grid.
struct Placing {
  const Grid& grid;
  std::span<const Vec3> points;
  double lever;
  Pose3 pose;
};

/// A point's distance along one axis of its cell: its derivatives by a `Nudge`, then itself.
using Row = simd::Packed<7>;

/// A point, and the cell that it falls in.
struct Pairing {
  Row row(int axis) const {
    const Vec3 along = to_vec3(cell.axes[axis]);
    const Vec3 turn = per_lever * cross(arm, along);
    return {{simd::Lanes{along.x, along.y, along.z, turn.x},
             simd::Lanes{turn.y, turn.z, distance(axis), 0.0}}};
  }
  double distance(int axis) const { return dot(to_vec3(cell.axes[axis]), offset); }
  bool is_pole() const { return cell.precision[1] > 0.0F; }

  const Cell& cell;
  Vec3 arm;     ///< From the vehicle, along the map's axes.
  Vec3 offset;  ///< From the cell's mean.
  double per_lever;
};

/// The weighted sum of rows' outer products.
struct RowSums {
  void add(double weight, const Row& row) {
    for (int i = 0; i < 6; ++i) sums[i].add(weight * row.chunks[i / 4][i % 4], row);
  }

  Matrix<6> matrix() const {
    Matrix<6> result;
    for (int i = 0; i < 36; ++i) result[i / 6][i % 6] = sums[i / 6][i % 6];
    return result;
  }

  std::array<Row, 6> sums;
};

/// Calls `visit(pairing)` for each point that has a cell.
template <class Visit>
void for_each_pairing(const Placing& placing, Visit visit) {
  // Cells are looked up in batches, so that their trips to memory overlap.
  constexpr std::size_t kBatch = 64;
  simd::dispatch([&] {
    const Pose3 pose = placing.pose;
    const double per_lever = 1.0 / placing.lever;
    std::array<Vec3, kBatch> arms;
    std::array<const Cell*, kBatch> cells{};
    for (std::size_t first = 0; first < placing.points.size(); first += kBatch) {
      std::size_t count = 0;
      for (std::size_t i = first; i < std::min(first + kBatch, placing.points.size()); ++i) {
        arms[count] = pose.rotate(placing.points[i]);
        cells[count] = placing.grid.cell_at(pose.position + arms[count]);
        __builtin_prefetch(cells[count]);
        count += cells[count] != nullptr ? 1 : 0;
      }
      for (std::size_t i = 0; i < count; ++i) {
        visit(Pairing{*cells[i], arms[i], pose.position + arms[i] - to_vec3(cells[i]->mean),
                      per_lever});
      }
    }
  });
}

}  // namespace wayfield::ndt
