#pragma once

// What lights and stop signs share: whether the vehicle can stop at a line, and where it then does.

#include <algorithm>
#include <array>
#include <utility>

#include "rules/rule.hpp"

namespace wayfield {

/// The lines ahead, and those that the vehicle still stands on.
std::span<const StopLine> lines_in_sight(const Situation& now);

/// With braking that rises at `jerk` to `brake`.
double way_to_stop(const Situation& now, double brake, double jerk);

/// Whether such braking ends before `line`. A vehicle that crawls with
/// its nose over the line can still stop for it.
bool can_stop_for(const Situation& now, const StopLine& line, double brake, double jerk);
/// The same, with all that the brakes can be counted on for.
bool can_stop_for(const Situation& now, const StopLine& line);

/// Whether the vehicle stands at `line`.
bool stands_at(const Situation& now, const StopLine& line);

/// One that has `arrived` stays where it is, wherever its measured place may wander.
Constraint stop_at(const Situation& now, const StopLine& line, bool arrived, Reason reason);

/// A rule's memory of each line, by its signal and its place in the world.
template <class Memory>
class LineMemories {
 public:
  void begin_cycle() { ++cycle_; }

  /// Null if the line has come up in this cycle already, as on a short loop. When it is full, it
  /// forgets the line that has been out of sight for longest.
  Memory* of(const Situation& now, const StopLine& line) {
    const Vec2 place = now.route.line.at(line.s).position;
    // Another route may cross the same line in another lane.
    const double reach = 3.0 * now.vehicle.width;
    const auto remoteness = [&](const Entry& entry) {
      const bool fits = entry.use > 0 && entry.signal_id == line.signal_id;
      return fits ? norm(entry.place - place) : kInfinity;
    };
    Entry* entry = &*std::ranges::min_element(entries_, {}, remoteness);
    if (remoteness(*entry) > reach) {
      entry = &*std::ranges::min_element(entries_, {}, &Entry::use);
      *entry = {line.signal_id, place};
    }
    return std::exchange(entry->use, cycle_) == cycle_ ? nullptr : &entry->memory;
  }

 private:
  struct Entry {
    int signal_id = 0;
    Vec2 place;
    std::uint64_t use = 0;
    Memory memory;
  };

  std::array<Entry, 64> entries_;
  std::uint64_t cycle_ = 0;
};

}  // namespace wayfield
