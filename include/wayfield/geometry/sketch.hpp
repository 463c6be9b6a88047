#pragma once

#include <string>
#include <utility>
#include <vector>

#include "wayfield/geometry/polygon.hpp"

namespace wayfield {

/// Values on a strip of ground. Row `i` has `columns` cells, spread evenly from `starts[i]` to
/// `ends[i]`, so the strip can follow a road.
struct HeatMap {
  int columns = 0;
  Polyline starts;
  Polyline ends;
  std::vector<float> values;  ///< Row by row, from 0 (cold) to 1 (hot).
};

/// What the stages saw and considered in one cycle, in the world frame, for a person to look at.
/// Drawing allocates, so it happens on request, after the cycle.
struct Sketch {
  enum class Kind { kPoints, kLines, kPolygons, kHeat };

  struct Layer {
    std::string name;  ///< Shown to the user: "hulls", "initial guess".
    Kind kind = Kind::kLines;
    std::vector<Polyline> shapes;
    HeatMap heat;
  };

  /// The layer called `name`, added if it is new. Valid until the next call.
  Layer& layer(const std::string& name, Kind kind) {
    for (Layer& existing : layers) {
      if (existing.name == name) return existing;
    }
    return layers.emplace_back(Layer{name, kind, {}, {}});
  }

  void add(const std::string& name, Kind kind, Polyline shape) {
    layer(name, kind).shapes.push_back(std::move(shape));
  }

  std::vector<Layer> layers;
};

}  // namespace wayfield
