#pragma once

#include "mapping/rolling_map.hpp"
#include "perception/clusters/outliner.hpp"
#include "perception/scan_reader.hpp"
#include "perception/wakes.hpp"

namespace wayfield {

/// Keeps the local map, and gives as hulls what it holds and the scan does not show.
class Memory {
 public:
  Memory(const PerceptionConfig& config, const VehicleBox& vehicle);

  /// `clusters` were found in `scan`. `objects` are those that were tracked in this scan, in
  /// the world frame.
  void add(const PerceptionInput& input, const ScanReader& reader, const GroundScan& scan,
           const ClusterFinder& clusters, std::span<const Object> objects);
  /// Appends the holes and the things out of sight that could be in the way.
  void recall(const RoadGuide& guide, std::vector<Object>& objects);
  /// In place of `recall`, after a scan that was added while manoeuvring: gives all that stands
  /// within the map as close outlines, in place of its hulls in `objects`, and appends every hole.
  void outline(const RoadGuide& guide, std::vector<Object>& objects);

  const RollingMap& map() const { return map_; }

 private:
  void list_returns(std::span<const Point> obstacles, const ClusterFinder& clusters,
                    Survey& survey);
  void add_thing(const Hit& hit);
  void add_hole(const Hit& hole);
  void add_square(const Hit& middle, double half_side);
  void wrap(int id, const RoadGuide& guide, std::vector<Object>& objects);

  VehicleBox vehicle_;
  double soft_height_;
  double scale_ = vehicle_.scale();
  RollingMap map_{vehicle_.length, vehicle_.width, scale_};
  ClusterFinder finder_;
  Outliner outliner_{scale_};
  bool among_grass_ = false;
  unsigned scans_ = 0;
  std::vector<Hit> hits_{2 * kPixelRoom};
  std::vector<ThingReturn> returns_ = with_capacity<ThingReturn>(2 * kPixelRoom);
  std::vector<Object> replaced_ = with_capacity<Object>(kClusterRoom);
  Wakes wakes_{scale_, map_.reach()};
  std::vector<Point> points_ = with_capacity<Point>(2 * kPixelRoom);
};

}  // namespace wayfield
