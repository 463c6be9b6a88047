#pragma once

#include "geometry/quintic.hpp"
#include "planners/race/racing_line.hpp"
#include "wayfield/scene/scene.hpp"

namespace wayfield::race {

inline constexpr int kMostStations = 160;

template <class Value>
using PerStation = std::array<Value, kMostStations>;

/// The racing line ahead of the vehicle, at even stations.
struct Stretch {
  double start = 0.0;  ///< The `s` of the first station, abreast of the vehicle.
  double spacing = 1.0;
  int count = 0;
  PerStation<LinePoint> line;
  PerStation<Interval> room;
  PerStation<double> top_speed;  ///< By the rules, and the settings.
  double halt = kInfinity;  ///< The metres to a stop that the rules or the route's end ask for.

  double way_to(int station) const { return station * spacing; }
};

/// A way along a stretch, and how it is driven.
struct Run {
  PerStation<Jet> across;  ///< Offsets from the racing line.
  PerStation<double> bends, speeds, times;
  /// By how much the vehicle is already too fast for it, m/s.
  double excess = 0.0;

  Jet at(const Stretch& stretch, double way) const {
    const double place = std::clamp(way / stretch.spacing, 0.0, stretch.count - 1.001);
    const int i = static_cast<int>(place);
    const double x = (place - i) * stretch.spacing;
    const Jet& a = across[i];
    const double third = (across[i + 1].second - a.second) / stretch.spacing;
    return {a.value + x * (a.first + x * (0.5 * a.second + x * third / 6.0)),
            a.first + x * (a.second + 0.5 * x * third), a.second + x * third};
  }
};

/// One whom the vehicle stays behind.
struct Leader {
  double gap = kInfinity;  ///< The metres that may be closed now.
  double speed = 0.0;
};

/// Fills in the quickest speeds along `run.across`, from `speed` on.
void time_run(const Stretch& stretch, const Vehicle& vehicle, const Traction& traction,
              double speed, Leader leader, Run& run);

}  // namespace wayfield::race
