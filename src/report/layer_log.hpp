#pragma once

#include <string>
#include <utility>
#include <vector>

#include "wayfield/sim/run.hpp"

namespace wayfield {

/// The sketches of a run, layer by layer, in bounded memory: as the run grows, its heaviest layer
/// is thinned, in its points first and then in its cycles.
class LayerLog {
 public:
  static constexpr std::size_t kBudget = 48'000'000;  ///< Bytes; more than a report can show.
  /// A cloud thinner than this shows nothing, so whole cycles are dropped instead.
  static constexpr std::size_t kFewestPoints = 1000;

  struct Entry {
    std::size_t cycle = 0;  ///< Counted through all drives.
    std::size_t step = 0;   ///< Within its drive.
    bool ends_drive = false;
    std::vector<Polyline> shapes;
    HeatMap heat;
  };

  struct Layer {
    std::string name;
    Sketch::Kind kind = Sketch::Kind::kLines;
    int point_stride = 1;         ///< One point in this many is kept.
    int cycle_stride = 1;         ///< One step in this many is kept, and each drive's last.
    std::size_t most_points = 0;  ///< Kept in one cycle.
    std::size_t bytes = 0;
    std::vector<Entry> entries;
  };

  explicit LayerLog(std::size_t budget = kBudget) : budget_(budget) {}
  /// Of the sketches in its cycles.
  explicit LayerLog(const Run& run);

  /// Takes that of each cycle in turn.
  void add(Sketch sketch, bool ends_drive);

  const std::vector<Layer>& layers() const { return layers_; }

 private:
  /// False if the heaviest layer is as thin as it gets.
  bool thin();

  std::size_t budget_ = kBudget;
  std::vector<Layer> layers_;
  std::size_t cycle_ = 0;
  std::size_t step_ = 0;
};

/// The memory that a layer's contents take.
std::size_t bytes_of(const std::vector<Polyline>& shapes, const HeatMap& heat);

}  // namespace wayfield
