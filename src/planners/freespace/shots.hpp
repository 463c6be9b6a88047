#pragma once

#include <array>
#include <span>

#include "planners/freespace/chassis.hpp"

namespace wayfield::freespace {

/// The ways of three pieces between two poses, at full lock or straight: Reeds and Shepp's words
/// CSC and CCC with cusps anywhere, and Dubins' in either gear. Their longer words come from the
/// search, which puts arcs before and after.
class Shots {
 public:
  static constexpr std::size_t kMost = 36;
  using Shot = std::array<Arc, 3>;

  /// There is always one. Without `reverses`, all are forward.
  Shots(const Pose2& from, const Pose2& to, double curvature, bool reverses);

  std::span<const Shot> all() const { return std::span(shots_).first(count_); }

 private:
  /// The lengths of `word`'s bends need only be right up to whole turns.
  void add(const Shot& word);

  double full_turn_;  ///< m
  bool reverses_;
  std::array<Shot, kMost> shots_;
  std::size_t count_ = 0;
};

}  // namespace wayfield::freespace
