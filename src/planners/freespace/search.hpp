#pragma once

#include <array>
#include <span>
#include <vector>

#include "planners/freespace/shots.hpp"
#include "planners/freespace/tree.hpp"

namespace wayfield::freespace {

/// Arcs that lead from the start to the goal and touch nothing.
struct Path {
  static constexpr std::size_t kMaxArcs = 512;

  std::vector<Arc> arcs;
  Tally tally;
};

/// Grows a tree from each end, and joins them by shots. The tree with fewer open nodes is the more
/// hemmed in, and gets the work. Never allocates once built.
class Search {
 public:
  static constexpr std::size_t kMaxPaths = 6;

  enum class State {
    kSearching,
    kDone,         ///< There are paths.
    kNoWay,        ///< At the finest cells, one end's tree has been everywhere that it can.
    kNeedsGround,  ///< As kNoWay, but there may be a way beyond the window.
    kGaveUp,
  };

  Search(const Chassis& chassis, const Surroundings& surroundings);

  /// The body is free at `start` and at each of the `goals`, which differ in heading alone.
  void begin(const Pose2& start, double steer, std::span<const Pose2> goals);
  /// Does some tens of microseconds of work. It goes on for a while after the first path.
  State step();

  /// The cheapest for each first gear and number of legs. In order of cost once it is done.
  std::span<const Path> paths() const { return std::span(paths_).first(path_count_); }
  long effort() const { return effort_ + grids_[0].effort() + grids_[1].effort(); }

 private:
  /// The last node that each tree expanded in a patch of places and headings, or -1.
  using Meeting = std::array<int, 2>;

  void lay_grids(double fineness);
  State connect_grids();
  void plant(int side);
  State after_exhausting(int side);
  State finish(State otherwise);
  Meeting& meeting_at(const Pose2& pose);
  /// Between a node of the start's tree and one of the goal's.
  void shoot(int from, int to);
  bool is_free(int from, int to, const Shots::Shot& shot) const;
  /// Where to keep a path of this kind and cost; null if it is not worth keeping.
  Path* place_for(const Tally& tally);
  void keep(Path& path, int from, int to, const Shots::Shot& shot, const Tally& tally);

  Chassis chassis_;
  const Surroundings& surroundings_;
  std::array<Tree, 2> trees_;          ///< The start's and the goal's, as in all pairs here.
  std::array<DistanceGrid, 2> grids_;  ///< To the other tree's root.
  std::array<double, 2> fineness_{};
  std::array<int, 2> latest_{};
  std::vector<Meeting> meetings_;
  Pose2 start_;
  double steer_ = 0.0;
  std::vector<Pose2> goals_;
  bool connected_ = false;  ///< For the grids' disc.
  std::array<Path, kMaxPaths> paths_;
  std::size_t path_count_ = 0;
  double least_cost_ = kInfinity;
  int expansions_ = 0;
  int last_expansion_ = 0;
  long effort_ = 0;
};

}  // namespace wayfield::freespace
