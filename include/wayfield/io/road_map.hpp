#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "wayfield/io/route_file.hpp"
#include "wayfield/road/lane_map.hpp"

namespace wayfield {

/// A lane map with its road's surface, to lay any number of routes on. It never changes, so copies
/// are cheap and threads can share it. Everything here throws InputError.
class RoadMap {
 public:
  /// A SUMO network, an OpenDRIVE or Lanelet2 map, or the lanelets of a CommonRoad scenario.
  static RoadMap read(const std::filesystem::path& path);
  explicit RoadMap(std::vector<Lanelet> lanelets, MapFeatures features = {});

  const std::shared_ptr<const LaneMap>& lanes() const;
  /// What was assumed in reading it.
  std::span<const std::string> notes() const;

  /// A drive from rest between the options' start and goal, on a line that `vehicle` can drive.
  Scenario scenario(const RouteOptions& options, const Vehicle& vehicle = {}) const;
  /// The route of `scenario`.
  Route route(const RouteOptions& options, const Vehicle& vehicle = {}) const;

 private:
  struct Parts;
  explicit RoadMap(std::shared_ptr<const Parts> parts) : parts_(std::move(parts)) {}

  std::shared_ptr<const Parts> parts_;
};

}  // namespace wayfield
