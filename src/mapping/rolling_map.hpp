#pragma once

#include "mapping/ground_layer.hpp"
#include "mapping/odometer.hpp"
#include "mapping/thing_layer.hpp"
#include "wayfield/mapping/local_map.hpp"

namespace wayfield {

/// The local map. It has a frame of its own, in which the vehicle moves without jumps, so what is
/// remembered stays put beside the vehicle whatever its pose does. Only the constructor allocates.
class RollingMap final : public LocalMap {
 public:
  /// `scale` is 1 for a full-size vehicle.
  RollingMap(double length, double width, double scale);
  RollingMap(const RollingMap&) = delete;
  RollingMap& operator=(const RollingMap&) = delete;

  void add(const Motion& motion, const Survey& survey);

  Space at(Vec2 place) const override;
  std::optional<double> ground_height(Vec2 place) const override;
  double cell_size() const override { return window_.cell_size(); }
  Vec2 centre() const override { return world_.to_world(pose_.position); }
  double reach() const override { return window_.reach(); }

  /// In the world: the frame of the next two, which lies along the cells.
  Frame2 frame() const { return {world_.to_world(window_.middle()), world_.axis}; }
  std::span<const Hit> out_of_sight() const { return things_.out_of_sight(); }
  std::span<const Hit> holes() const { return ground_.holes(); }

 private:
  /// Returns the move that it believes.
  Pose2 follow(const Odometer::Move& move, std::span<const Hit> hits);
  Pose2 after(const Pose2& move) const;

  ConvexPolygon footprint_;
  Window window_;
  Odometer odometer_;
  ThingLayer things_;
  GroundLayer ground_;
  Pose2 pose_;    ///< Of the vehicle in the map's frame.
  Frame2 world_;  ///< The map's frame in the world.
};

}  // namespace wayfield
