#pragma once

#include <array>
#include <span>

#include "planners/freespace/surroundings.hpp"

namespace wayfield::freespace {

/// A place where the body passes near an edge.
struct Contact {
  double gap = 0.0;     ///< Beyond the edge's margin; negative within it.
  double margin = 0.0;  ///< The edge's.
  double share = 0.0;   ///< Of the piece, at which it is nearest.
  Vec2 point;           ///< In the world, as is
  Vec2 normal;          ///< the direction in which the body gains room there.
};

/// The nearest contacts along one piece of a leg: each of the body's corners with each side, and
/// the body with each corner of an obstacle, whose track past it is followed between the samples.
class Contacts {
 public:
  static constexpr int kParts = 4;
  static constexpr std::size_t kMost = 12;
  using Bodies = std::array<Frame2, kParts + 1>;

  /// `bodies` are evenly spaced along the piece. Contacts farther than `reach` are left out.
  Contacts(const Chassis& chassis, const Surroundings& surroundings, const Bodies& bodies,
           double reach);

  /// Nearest first.
  std::span<const Contact> all() const { return std::span(contacts_).first(count_); }

 private:
  void meet_side(const Edge& edge);
  void meet_corner(Vec2 corner, double margin);
  void add(const Contact& contact);

  Vec2 half_;
  const Bodies& bodies_;
  double reach_;
  std::array<Contact, kMost> contacts_;
  std::size_t count_ = 0;
};

}  // namespace wayfield::freespace
