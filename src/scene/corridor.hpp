#pragma once

#include <span>
#include <vector>

#include "scene/road_obstacles.hpp"
#include "wayfield/geometry/sketch.hpp"

namespace wayfield {

/// Where the vehicle's centre may be at one moment: a range of offsets at each station of the road.
struct CorridorSlice {
  double start = 0.0;    ///< The `s` of the first station.
  double spacing = 1.0;  ///< Between stations, m.
  std::vector<Interval> bounds;
  /// The first station that cannot be reached, if any. Beyond it, `bounds` repeats its last range.
  double wall = kInfinity;

  double s_of(int station) const { return start + station * spacing; }
  int station_at(double s) const {
    return static_cast<int>(std::clamp((s - start) / spacing + 0.5, 0.0, bounds.size() - 1.0));
  }
  Interval at(double s) const { return bounds[station_at(s)]; }
};

/// The drivable corridor: the road and the obstacles grown by the vehicle's size and clearance,
/// with one gap chosen past each obstacle by a depth-first search, at each step of time.
class Corridor {
 public:
  static constexpr int kStations = 160;

  /// Which obstacles count.
  enum class Scope { kNone, kStanding, kAll };

  /// With fewer `steps` than the obstacles have, `Scope::kAll` cannot be used.
  Corridor(const Vehicle& vehicle, int steps);

  /// Takes the widest gap that leads on. Among ample gaps it takes the one nearest to
  /// `preferred_offset`. Does not allocate.
  void build(const Scene& scene, const RoadObstacles& obstacles, double preferred_offset,
             Scope scope = Scope::kAll);

  /// One slice serves every step when nothing moves.
  int slice_count() const { return slice_count_; }
  const CorridorSlice& slice(int step) const { return slices_[std::min(step, slice_count_ - 1)]; }

  /// Where `box` bars the vehicle's centre.
  RoadBox grown(const RoadBox& box) const;
  /// Whether a moving box is left out at `step`: it follows the vehicle, and must keep its own
  /// distance, or the vehicle will be past it by then even if it brakes.
  bool ignores(const RoadBox& box, int step) const;

  /// Adds the present slice as the layer "corridor".
  void draw(const ReferenceLine& line, Sketch& sketch) const;

 private:
  /// The free ranges at one station, from right to left.
  struct Gaps {
    static constexpr int kMax = 6;
    int count = 0;
    std::array<Interval, kMax> ranges;

    void remove(Interval blocked);
  };

  /// The search at one station.
  struct Visit {
    Interval reach;      ///< The offsets that the vehicle can get to, within the chosen gap.
    Interval gap;        ///< The chosen gap.
    unsigned tried = 0;  ///< A bit for each gap, since the search last came to this station.
    std::array<Interval, Gaps::kMax> failed;  ///< A reach in each gap that led nowhere.
  };

  void find_followers(const Scene& scene, const RoadObstacles& obstacles);
  void lay_road(const Scene& scene, const CorridorSlice& grid);
  void stamp(const RoadBox& box, const CorridorSlice& grid, std::vector<Gaps>& stations) const;
  void search(FrenetPoint from, double preferred_offset, CorridorSlice& slice);
  int best_gap(int station, Interval reach, double preferred_offset) const;
  Interval start_reach(double offset, const CorridorSlice& slice) const;

  Vehicle vehicle_;
  std::vector<CorridorSlice> slices_;
  int slice_count_ = 1;
  std::vector<Gaps> standing_gaps_;
  std::vector<Gaps> gaps_;
  std::vector<Visit> visits_;
  std::vector<int> followers_;
  std::vector<double> least_progress_;  ///< The `s` at each step under firm braking.
};

}  // namespace wayfield
