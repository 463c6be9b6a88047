#pragma once

#include "mapping/ground_layer.hpp"
#include "mapping/mark_layer.hpp"
#include "mapping/odometer.hpp"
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

  /// Whether a thing has been within half a cell of `place` for `duration` seconds.
  bool has_stood_at(Vec2 place, double duration) const;

  /// In the world: the frame of the next three, which lies along the cells.
  Frame2 frame() const { return {world_.to_world(window_.middle()), world_.axis}; }
  std::span<const Hit> out_of_sight() const { return things_.out_of_sight(); }
  bool is_exact() const { return exact_; }
  /// After an exact survey: all things, in sight or not.
  std::span<const Hit> surfaces() const { return marks_.surfaces(); }
  std::span<const Hit> holes() const { return ground_.holes(); }

 private:
  /// Returns the move that it believes.
  Pose2 follow(const Odometer::Move& move, std::span<const Hit> hits);
  Pose2 after(const Pose2& move) const;

  ConvexPolygon footprint_;
  Window window_;
  /// A cell whose middle is in the first lies wholly under the vehicle, and one whose middle is not
  /// in the second lies beside it.
  ConvexPolygon core_;
  ConvexPolygon surround_;
  Odometer odometer_;
  ThingLayer things_;
  MarkLayer marks_;
  GroundLayer ground_;
  bool exact_ = false;  ///< The last survey was.
  Pose2 pose_;          ///< Of the vehicle in the map's frame.
  Frame2 world_;        ///< The map's frame in the world.
};

}  // namespace wayfield
