#include "planners/freespace/search.hpp"

#include "perception/buffers.hpp"

namespace wayfield::freespace {
namespace {

constexpr int kStart = 0;
constexpr int kGoal = 1;
constexpr int kMostExpansions = 100000;
constexpr int kExpansionsAfterFirstPath = 500;
// By then a gap may be too narrow, which a fine grid shows sooner than the trees do.
constexpr int kExpansionsToDoubt = 4000;
constexpr double kFinestGrid = 0.15;
constexpr double kFinestCells = 0.25;
// Of the cheapest path's cost. Smoothing can change the order by this much.
constexpr double kWorthTrying = 1.4;

}  // namespace

Search::Search(const Chassis& chassis, const Surroundings& surroundings)
    : chassis_(chassis),
      surroundings_(surroundings),
      trees_{Tree(chassis, surroundings, 1.0), Tree(chassis, surroundings, -1.0)},
      meetings_(1 << 13),
      goals_(with_capacity<Pose2>(64)) {
  for (Path& path : paths_) path.arcs.reserve(Path::kMaxArcs);
}

void Search::begin(const Pose2& start, double steer, std::span<const Pose2> goals) {
  start_ = start;
  steer_ = steer;
  goals_.assign(goals.begin(), goals.end());
  lay_grids(1.0);
  fineness_ = {1.0, 1.0};
  plant(kStart);
  plant(kGoal);
  path_count_ = 0;
  least_cost_ = kInfinity;
  expansions_ = 0;
  last_expansion_ = kMostExpansions;
}

void Search::lay_grids(double fineness) {
  grids_[kStart].reset(chassis_, surroundings_, chassis_.body_at(goals_[0]).origin, fineness);
  grids_[kGoal].reset(grids_[kStart], chassis_.body_at(start_).origin);
  connected_ = false;
}

void Search::plant(int side) {
  trees_[side].reset(fineness_[side]);
  latest_[side] = 0;
  for (Meeting& meeting : meetings_) meeting[side] = -1;
  effort_ += 500;
  if (side == kStart) return trees_[side].add_root(start_, {.steer = steer_});
  for (const Pose2& goal : goals_) trees_[side].add_root(goal, {.steers_freely = true});
}

Search::State Search::connect_grids() {
  constexpr int kCellsInStep = 200;
  const std::array targets{chassis_.body_at(start_).origin, chassis_.body_at(goals_[0]).origin};
  for (const int side : {kStart, kGoal}) {
    DistanceGrid& grid = grids_[side];
    if (!grid.settle(targets[side], kCellsInStep)) continue;
    connected_ = grid.distance(targets[side]) < kInfinity;
    if (connected_) break;
    if (!grid.reaches_border()) return State::kNoWay;
    if (grids_[1 - side].reaches_border()) return State::kNeedsGround;
  }
  return State::kSearching;
}

Search::State Search::step() {
  if (!connected_) return connect_grids();
  if (expansions_ == kExpansionsToDoubt && path_count_ == 0) lay_grids(kFinestGrid);
  if (++expansions_ > last_expansion_) return finish(State::kGaveUp);
  const int side = trees_[kGoal].open_count() <= trees_[kStart].open_count() ? kGoal : kStart;
  Tree& tree = trees_[side];
  const int node = tree.pop();
  if (node < 0) return after_exhausting(side);
  effort_ += 40;
  if (tree[node].tally.cost > kWorthTrying * least_cost_) return State::kSearching;

  Meeting& meeting = meeting_at(tree[node].pose);
  const int root = side == kStart ? expansions_ % static_cast<int>(goals_.size()) : 0;
  const int other = meeting[1 - side] >= 0 ? meeting[1 - side] : latest_[1 - side];
  const auto shoot_at = [&](int end) { side == kStart ? shoot(node, end) : shoot(end, node); };
  // Shots from so near a node that has had its own seldom fare better.
  const bool is_apart = tree[node].level == 0 || expansions_ % 8 == 0;
  if (is_apart) shoot_at(root);
  if (other != root && (is_apart || meeting[1 - side] >= 0)) shoot_at(other);
  if (meeting[side] < 0) meeting[side] = node;
  latest_[side] = node;
  tree.expand(node, grids_[side], side == kStart ? goals_[root] : start_);
  return State::kSearching;
}

Search::State Search::after_exhausting(int side) {
  if (path_count_ > 0 || trees_[side].is_full()) return finish(State::kGaveUp);
  if (trees_[side].reaches_border()) return State::kNeedsGround;
  if (fineness_[side] <= kFinestCells) return State::kNoWay;
  fineness_[side] *= 0.5;
  plant(side);
  return State::kSearching;
}

Search::State Search::finish(State otherwise) {
  const auto cost = [](const Path& path) { return path.tally.cost; };
  std::ranges::sort(std::span(paths_).first(path_count_), {}, cost);
  while (path_count_ > 0 && cost(paths_[path_count_ - 1]) > kWorthTrying * least_cost_)
    --path_count_;
  return path_count_ > 0 ? State::kDone : otherwise;
}

Search::Meeting& Search::meeting_at(const Pose2& pose) {
  constexpr double kHeadings = 12.0;
  const Vec2 place = pose.position / chassis_.half.x;
  const long heading = std::lrint(kHeadings * (wrap_angle(pose.yaw) + kPi) / (2.0 * kPi));
  const long hash = 1201 * std::lrint(place.x) + 13 * std::lrint(place.y) + heading;
  return meetings_[static_cast<std::size_t>(hash) % meetings_.size()];
}

void Search::shoot(int from, int to) {
  constexpr int kTries = 4;
  const Tree::Node& a = trees_[kStart][from];
  const Tree::Node& b = trees_[kGoal][to];
  const Shots shots(a.pose, b.pose, chassis_.max_curvature(), chassis_.reverses());
  std::array<std::pair<Tally, const Shots::Shot*>, Shots::kMost> ranked;
  int count = 0;
  for (const Shots::Shot& shot : shots.all()) {
    Tally tally = a.tally;
    for (const Arc& arc : shot) {
      const double steer =
          arc.curvature == 0.0 ? 0.0 : std::copysign(chassis_.max_steer, arc.curvature);
      tally = tally.then(chassis_, steer, arc.length);
    }
    tally = tally.joined(chassis_, b.tally);
    if (place_for(tally) != nullptr) ranked[count++] = {tally, &shot};
  }
  effort_ += 25;
  const auto tried = std::span(ranked).first(std::min(count, kTries));
  std::ranges::partial_sort(std::span(ranked).first(count), tried.end(), {},
                            [](const auto& each) { return each.first.cost; });
  for (const auto& [tally, shot] : tried) {
    Path* place = place_for(tally);
    if (place != nullptr && is_free(from, to, *shot)) keep(*place, from, to, *shot, tally);
  }
}

/// Most shots fail at once, at one end or the other, so the middle comes last.
bool Search::is_free(int from, int to, const Shots::Shot& shot) const {
  const Pose2& start = trees_[kStart][from].pose;
  return surroundings_.is_free(trees_[kGoal][to].pose, Arc{shot[2].curvature, -shot[2].length}) &&
         surroundings_.is_free(start, shot[0]) &&
         surroundings_.is_free(after(start, shot[0]), shot[1]);
}

Path* Search::place_for(const Tally& tally) {
  if (tally.cost > kWorthTrying * least_cost_) return nullptr;
  Path* dearest = nullptr;
  for (Path& path : std::span(paths_).first(path_count_)) {
    if (path.tally.legs == tally.legs && path.tally.gear() == tally.gear())
      return tally.cost < 0.995 * path.tally.cost ? &path : nullptr;
    if (dearest == nullptr || path.tally.cost > dearest->tally.cost) dearest = &path;
  }
  if (path_count_ < kMaxPaths) return &paths_[path_count_];
  return dearest != nullptr && tally.cost < dearest->tally.cost ? dearest : nullptr;
}

void Search::keep(Path& path, int from, int to, const Shots::Shot& shot, const Tally& tally) {
  const auto walk = [&](int side, int node, auto visit) {
    for (; trees_[side][node].parent >= 0; node = trees_[side][node].parent)
      visit(trees_[side][node].arc);
  };
  std::size_t size = shot.size();
  walk(kStart, from, [&](const Arc&) { ++size; });
  walk(kGoal, to, [&](const Arc&) { ++size; });
  if (size > Path::kMaxArcs) return;

  const auto append = [&](const Arc& arc) {
    if (arc.length != 0.0) path.arcs.push_back(arc);
  };
  path.arcs.clear();
  walk(kStart, from, append);
  std::ranges::reverse(path.arcs);
  std::ranges::for_each(shot, append);
  walk(kGoal, to, append);
  path.tally = tally;
  if (&path == paths_.data() + path_count_) ++path_count_;
  least_cost_ = std::min(least_cost_, tally.cost);
  last_expansion_ =
      std::min(last_expansion_, expansions_ + expansions_ / 4 + kExpansionsAfterFirstPath);
}

}  // namespace wayfield::freespace
