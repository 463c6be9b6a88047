#pragma once

#include <string>
#include <vector>

#include "report/layer_log.hpp"

namespace wayfield {

/// One layer of a run's sketches, packed.
struct PackedLayer {
  /// In place of a cycle that was dropped: the one before it is shown.
  static constexpr const char* kHeld = "=";

  std::string name;
  Sketch::Kind kind = Sketch::Kind::kLines;
  int point_stride = 1;  ///< One point in this many is kept.
  int cycle_stride = 1;  ///< One cycle in this many is kept, and each drive's last.
  /// For each cycle of each drive in turn; empty where the layer is absent.
  std::vector<std::string> cycles;
};

/// The backdrop of `run` and every layer of its `log`, in about `budget` characters. Light layers
/// stay whole, and the heavy ones share the rest equally.
std::vector<PackedLayer> pack_layers(const Run& run, const LayerLog& log, Vec2 origin,
                                     std::size_t budget);

}  // namespace wayfield
