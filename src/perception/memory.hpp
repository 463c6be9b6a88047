#pragma once

#include "mapping/rolling_map.hpp"
#include "perception/clusters/cluster_finder.hpp"
#include "perception/scan_reader.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {

/// Keeps the local map, and gives as hulls what it holds and the scan does not show.
class Memory {
 public:
  Memory(const PerceptionConfig& config, const VehicleBox& vehicle);

  /// `objects` are those that were tracked in this scan, in the world frame.
  void add(const PerceptionInput& input, const ScanReader& reader, const ClusterFinder& clusters,
           std::span<const Object> objects);
  /// Appends the holes and the things out of sight that could be in the way.
  void recall(const RoadGuide& guide, double blind_radius, std::vector<Object>& objects);

  const RollingMap& map() const { return map_; }

 private:
  void add_wakes(std::span<const Object> objects, const Frame2& vehicle);
  void add_square(const Hit& middle, double half_side);
  void wrap(int id, const RoadGuide& guide, std::vector<Object>& objects);

  VehicleBox vehicle_;
  double soft_height_;
  double scale_ = vehicle_.scale();
  RollingMap map_{vehicle_.length, vehicle_.width, scale_};
  ClusterFinder finder_;
  bool among_grass_ = false;
  unsigned scans_ = 0;
  std::vector<Hit> hits_{kPixelRoom};
  std::vector<ConvexPolygon> wakes_ = with_capacity<ConvexPolygon>(kClusterRoom);
  std::vector<Point> points_ = with_capacity<Point>(2 * kPixelRoom);
};

}  // namespace wayfield
