#pragma once

#include <array>
#include <span>
#include <vector>

#include "wayfield/prediction/forecast.hpp"

namespace wayfield {

/// An object's velocity at each of the last steps of `Forecast::kStep`, the present one last.
struct History {
  static constexpr int kLength = 20;

  /// Over the last three steps.
  Vec2 recent_velocity() const {
    return (velocity[kLength - 1] + velocity[kLength - 2] + velocity[kLength - 3]) / 3.0;
  }

  std::array<Vec2, kLength> velocity;  ///< The oldest known one stands in for those before it.
  int known = 0;
};

/// Remembers the velocities of objects from cycle to cycle, at any period.
class VelocityLog {
 public:
  /// For up to `capacity` objects a cycle.
  explicit VelocityLog(std::size_t capacity);

  /// Forgets objects that have been gone for a while, and all if the clock has gone back.
  void begin_cycle(double now);
  /// Continues the nearest track with this id, or starts one. Its velocity must be finite.
  History record(const Object& object);

 private:
  struct Sample {
    double time = 0.0;
    Vec2 velocity;
  };
  /// Samples are at least half a step apart, so these span the history.
  static constexpr int kSamples = 2 * History::kLength + 4;

  struct Track {
    void add(Sample sample);
    History history() const;

    std::array<Sample, kSamples> samples;  ///< The newest first.
    int count = 0;
  };

  /// What finding a track reads, apart from the rest so that the search is quick.
  struct Key {
    int id = 0;
    bool continued = false;  ///< In this cycle.
    double time = 0.0;
    Vec2 position;
  };

  std::size_t find_or_start(const Object& object);

  double now_ = 0.0;
  std::vector<Key> keys_;
  std::vector<Track> tracks_;
};

}  // namespace wayfield
