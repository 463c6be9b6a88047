#pragma once

#include <span>
#include <vector>

#include "planners/race/stretch.hpp"

namespace wayfield::race {

/// Something that the vehicle would meet on a stretch, were it to drive as fast as it can.
struct Obstruction {
  const Forecast* forecast = nullptr;
  int first = 0;  ///< The stations at which it does.
  int last = -1;
  PerStation<Interval> barred;  ///< Offsets of the vehicle's centre. Some may be empty.
  Leader leader;                ///< How to stay behind it instead.
  bool fits_left = true;
  bool fits_right = true;
};

class Obstructions {
 public:
  static constexpr std::size_t kMost = 48;

  /// Both outlive it.
  Obstructions(const Vehicle& vehicle, const ReferenceLine& racing_line)
      : vehicle_(vehicle), racing_line_(racing_line) {
    all_.reserve(kMost + 1);
  }

  /// `free` is the run with nothing in the way. The nearest come first. Does not allocate.
  std::span<const Obstruction> find(const Scene& scene, const Stretch& stretch, const Run& free);

 private:
  void bar(const Scene& scene, const Stretch& stretch, const Run& free, Obstruction& found) const;
  Leader as_leader(const Stretch& stretch, const Obstruction& found) const;

  const Vehicle& vehicle_;
  const ReferenceLine& racing_line_;
  std::vector<Obstruction> all_;
};

}  // namespace wayfield::race
