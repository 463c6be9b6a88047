#pragma once

#include "mapping/thing_layer.hpp"

namespace wayfield {

/// Where the surfaces of things are, to a few centimetres: the mean of the returns in each quarter
/// of an occupied cell. A mark goes with its cell, or when beams have gone through the mark itself.
class MarkLayer {
 public:
  struct Mark {
    Vec2 place;  ///< In the map's frame.
    float top = 0.0F;
    float lowest = 0.0F;  ///< Of the last scan's returns.
    float weight = 0.0F;  ///< Zero for one that `begin` has made.
    int quarter = 0;
    int returns = 0;  ///< In the last scan.
    int passes = 0;   ///< Scans since its last return in which a beam went through it.
  };

  MarkLayer(const Window& window, const ThingLayer& things, double scale);

  /// Starts from what `things` holds, as coarse as it is.
  void begin();
  /// After `things` has taken the same survey. `vehicle` is its frame in the map's.
  void add(const Survey& survey, const Frame2& vehicle, const ConvexPolygon& footprint);

  /// What the last scan has shown, and what two scans have, from the window's middle. It is thinned
  /// within things, and far away.
  std::span<const Hit> surfaces() const { return surfaces_; }

 private:
  void review(const Survey& survey, const Frame2& vehicle, const ConvexPolygon& footprint);
  void list_surfaces(Vec2 vehicle);
  /// Null if there is no room.
  Mark* mark_in(int quarter);
  /// Null unless the last scan has hit it.
  const Mark* fresh_mark_in(int quarter) const;
  bool is_superseded(const Mark& mark) const;
  bool is_shot_through(const Mark& mark, Vec2 eye) const;

  const Window& window_;
  const ThingLayer& things_;
  double scale_;
  std::vector<Mark> marks_;
  std::vector<std::uint16_t> numbers_;  ///< By quarter: one more than its mark's index, or 0.
  std::vector<Hit> surfaces_;
};

}  // namespace wayfield
