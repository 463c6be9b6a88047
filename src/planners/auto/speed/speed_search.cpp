#include "planners/auto/speed/speed_search.hpp"

namespace wayfield::autoplan {
namespace {

constexpr int kPlainBins = SpeedSearch::kFine.distances * SpeedSearch::kFine.speeds;
constexpr int kMostBins = kPlainBins + 2;
constexpr int kStretches = SpeedPlan::kEnds.size();

double positive(double value) { return std::max(value, 0.0); }

}  // namespace

SpeedSearch::SpeedSearch(const Vehicle& vehicle) : vehicle_(vehicle) {
  nodes_.reserve(kMostBins * kStretches + 1);
  children_.reserve(kMostBins * Actions::kCount);
}

void SpeedSearch::prepare(const Scene& scene, const RoadTable& road, const PathMap& map,
                          const Pace& pace, const SpeedPlan& last) {
  scene_ = &scene;
  road_ = &road;
  map_ = &map;
  pace_ = &pace;
  ranking_ = Ranking(scene);
  handicap_ = ranking_.hurried() || !scene.rules.traffic_reacts
                  ? Score{}
                  : Score{.strain = 0.5F * last.score.strain,
                          .cost = std::min(0.03F * last.score.cost, 25.0F)};
  per_spacing_ = 1.0 / road.spacing;
  start_ = {scene.place.s, scene.ego.speed,
            scene.ego.speed > 0.0 ? scene.ego.accel : positive(scene.ego.accel)};
  for (int stretch = 0; stretch < kStretches; ++stretch) {
    const double end = SpeedPlan::kEnds[stretch] * kMomentStep;
    carried_.accels[stretch] = mix(last.accels[stretch], last.accel_at(end + 1e-6),
                                   std::min(scene.period / SpeedPlan::duration(stretch), 1.0));
  }
  for (int moment = 1; moment <= kMoments + 1; ++moment)
    goal_open_[moment] = pace.aims() && pace.is_open_at(moment, kMomentStep);
  for (int moment = 1; moment <= kMoments; ++moment) {
    const double time = moment * kMomentStep;
    moments_[moment] = {nullptr, pace.speeds_at(time), pace.weight_at(time)};
  }
  excuse_speeding();
}

/// One who is over the limit, or cannot help getting there, breaks no rule while slowing briskly.
void SpeedSearch::excuse_speeding() {
  const double carry = square(positive(start_.accel)) / (2.0 * vehicle_.comfort_jerk);
  if (start_.speed + carry <= map_->station(0).limit) return;
  Motion motion = start_;
  for (Moment& moment : std::span(moments_).subspan(1)) {
    const double accel =
        std::max(motion.accel - kMomentStep * vehicle_.comfort_jerk, -0.6 * vehicle_.comfort_brake);
    motion = {0.0, motion.speed + 0.5 * kMomentStep * (motion.accel + accel), accel};
    moment.excused = motion.speed;
  }
}

SpeedPlan SpeedSearch::search(TrafficMap& traffic, const Path& path, Bins bins, double bound) {
  const std::span<const Leader> leaders = traffic.last_leaders(*road_, map_->placement());
  const auto wrong_way = static_cast<float>(ranking_.hurried() ? 0.0 : map_->wrong_way());
  const double soon = start_.s + 2.0 * start_.speed + vehicle_.length;
  const bool swerves = scene_->rules.traffic_reacts &&
                       std::abs(path.at(soon).value - scene_->place.d) > 0.6 * vehicle_.width;
  nodes_.assign(1, {.motion = start_,
                    .score = {.breach = wrong_way,
                              .swerves = swerves,
                              .cost = static_cast<float>(path.cost + later_loss(leaders))},
                    .lineage = kAsBefore | kSlowing,
                    .settled = !pace_->aims()});
  const Score handicap = path.carried || path.homeward ? Score{} : handicap_;
  nodes_[0].score.strain += handicap.strain;
  nodes_[0].score.cost += handicap.cost;
  std::size_t first = 0;
  for (int stretch = 0; stretch < kStretches; ++stretch) {
    children_.clear();
    price_traffic(traffic, first, stretch);
    const std::size_t end = nodes_.size();
    for (std::size_t parent = first; parent < end; ++parent)
      expand(static_cast<int>(parent), stretch, bound);
    drive_trials(stretch, bound);
    if (children_.empty()) return {};
    first = end;
    const int moment = SpeedPlan::kEnds[stretch];
    keep_best_children(bins, moment, moment == kMoments ? leaders : std::span<const Leader>{});
  }

  const Node* node =
      &*std::ranges::min_element(nodes_.begin() + first, nodes_.end(), {}, &Node::rank);
  if (node->rank >= bound) return {};
  SpeedPlan plan{.rank = node->rank, .score = node->score, .goal_time = node->goal_time};
  plan.score.strain -= handicap.strain;
  plan.score.cost -= handicap.cost;
  for (int stretch = kStretches; stretch-- > 0; node = &nodes_[node->parent])
    plan.accels[stretch] = node->target;
  return plan;
}

Costs SpeedSearch::replay(TrafficMap& traffic, const SpeedPlan& plan, double reach,
                          Course& course) {
  course[0] = start_;
  trials_.count = 1;
  trials_.distance[0] = static_cast<float>(start_.s - road_->start);
  trials_.speed[0] = static_cast<float>(start_.speed);
  trials_.accel[0] = static_cast<float>(start_.accel);
  Costs costs{.progress =
                  static_cast<float>(later_loss(traffic.last_leaders(*road_, map_->placement())))};
  for (int stretch = 0; stretch < kStretches; ++stretch) {
    trials_.target[0] = static_cast<float>(plan.accels[stretch]);
    trials_.begin(ground());
    for (int moment = SpeedPlan::first_moment(stretch); moment <= SpeedPlan::kEnds[stretch];
         ++moment) {
      const Motion& last = course[moment - 1];
      const double stride = kMomentStep * (last.speed + 2.0) * PathMap::kStretchRange;
      const double slack = reach + 2.0 * road_->spacing;
      moments_[moment].traffic =
          traffic.price(*road_, map_->placement(), moment,
                        {station_at(last.s - slack), station_at(last.s + stride + slack)});
      trials_.advance(ground(), moments_[moment]);
      course[moment] = {road_->start + trials_.distance[0], trials_.speed[0], trials_.accel[0]};
    }
    costs.progress += trials_.progress[0];
    costs.effort += trials_.effort[0];
    costs.lane += trials_.lane[0];
    costs.room += trials_.room[0];
  }
  trials_.count = 0;
  return costs;
}

/// Slower traffic that will hold the vehicle up soon after the horizon is a reason not to pull in
/// behind it. That is worth two changes of lane at most.
double SpeedSearch::later_loss(std::span<const Leader> leaders) const {
  constexpr double kMostLoss = 25.0;
  if (pace_->weight_at(kHorizon) < 1.0) return 0.0;
  const double free = map_->station(0).free_speed;
  double lost = 0.0;
  for (const Leader& leader : leaders) {
    if (leader.s < start_.s) continue;
    const double unhindered = start_.s + 2.0 * kHorizon * free;
    lost = std::max(lost, unhindered - leader.s - kHorizon * leader.speed);
  }
  return std::min(0.5 * lost, kMostLoss);
}

double SpeedSearch::unavoidable_cost() const {
  double cost = 0.0;
  double s = start_.s;
  double speed = start_.speed;
  for (int moment = 1; moment <= kMoments; ++moment) {
    const float free_speed = map_->station(station_at(s)).free_speed;
    const Interval speeds = moments_[moment].speeds;
    const Pacing pacing(free_speed, free_speed, map_->station(0).free_speed, speeds.low,
                        speeds.high);
    const double accel =
        std::clamp(0.8 * (pacing.free - speed), -vehicle_.comfort_brake, vehicle_.comfort_accel);
    speed += kMomentStep * accel;
    s += kMomentStep * speed;
    cost += kMomentStep * (kAccelCost * square(accel) +
                           slowness_cost(static_cast<float>(std::min(pacing.worth, 1.0F) *
                                                            std::abs(pacing.free - speed))));
  }
  return cost;
}

/// Prices the stations that the nodes from `first_node` on can reach within the stretch.
void SpeedSearch::price_traffic(TrafficMap& traffic, std::size_t first_node, int stretch) {
  const int first = SpeedPlan::first_moment(stretch);
  Interval places = Interval::none();
  Interval speeds = Interval::none();
  for (const Node& node : std::span(nodes_).subspan(first_node)) {
    places.include(node.motion.s);
    speeds.include(node.motion.speed);
  }
  const double push = vehicle_.accel_range(speeds.low).high;
  for (int moment = first; moment <= SpeedPlan::kEnds[stretch]; ++moment) {
    const double time = (moment - first + 1) * kMomentStep;
    const double least = positive(speeds.low - 0.5 * time * vehicle_.max_brake);
    const double most = speeds.high + 0.5 * time * push;
    const Interval reach{places.low + time * least / PathMap::kStretchRange,
                         places.high + time * most * PathMap::kStretchRange};
    const Stations stations{station_at(reach.low), station_at(reach.high)};
    moments_[moment].traffic = traffic.price(*road_, map_->placement(), moment, stations);
  }
}

/// Makes a trial of each action that is new, and that may still get below `bound`.
void SpeedSearch::expand(int parent, int stretch, double bound) {
  if (trials_.count + Actions::kCount > SpeedTrials::kCapacity) drive_trials(stretch, bound);
  const Node& node = nodes_[parent];
  const Motion& from = node.motion;
  const int end = SpeedPlan::kEnds[stretch];
  const double duration = SpeedPlan::duration(stretch);
  const double wish =
      moments_[end].speeds.clamp(map_->station(station_at(from.s + duration * from.speed)).wish);
  const Actions actions({vehicle_, *map_, *pace_, from, end * kMomentStep - duration, duration,
                         wish, carried_.accels[stretch], (node.lineage & kAsBefore) != 0,
                         !node.settled, ranking_.hurried()});

  // Nothing beyond comfort can beat a plan that is clean.
  const bool gentle = !ranking_.hurried() && bound < Ranking::kClean;
  const Interval allowed =
      gentle ? Interval{-vehicle_.comfort_brake, vehicle_.comfort_accel}.grown(1e-3) : Interval{};
  const double spare = bound - ranking_.rank(node.score);
  const bool slows_as_before = actions.is_new[Actions::kSlowing] == 0;
  int count = trials_.count;
  for (int i = 0; i < Actions::kCount; ++i) {
    const float target = actions.accels[i];
    const bool slows = i == Actions::kSlowing || (i == Actions::kAsBefore && slows_as_before);
    origins_[count] = {parent, node.lineage & ((i == Actions::kAsBefore ? kAsBefore : 0) |
                                               (slows ? kSlowing : 0))};
    trials_.distance[count] = static_cast<float>(from.s - road_->start);
    trials_.speed[count] = static_cast<float>(from.speed);
    trials_.accel[count] = static_cast<float>(from.accel);
    trials_.target[count] = target;
    const bool worth = allowed.contains(target) && kJerkCost * square(target - from.accel) < spare;
    count += worth ? actions.is_new[i] : 0;
  }
  trials_.count = count;
}

/// Drives the trials through the stretch. Those whose rank stays below `bound` become children.
void SpeedSearch::drive_trials(int stretch, double bound) {
  for (int i = 0; i < trials_.count; ++i) {
    Node& child = children_.emplace_back(nodes_[origins_[i].parent]);
    child.parent = origins_[i].parent;
    child.lineage = origins_[i].lineage;
    child.target = trials_.target[i];
  }
  const std::span nodes = std::span(children_).last(trials_.count);
  const auto motion_of = [&](int i) {
    return Motion{road_->start + trials_.distance[i], trials_.speed[i], trials_.accel[i]};
  };
  trials_.begin(ground());
  for (int moment = SpeedPlan::first_moment(stretch); moment <= SpeedPlan::kEnds[stretch];
       ++moment) {
    trials_.advance(ground(), moments_[moment]);
    for (int i = 0; goal_open_[moment] && i < trials_.count; ++i) {
      if (!nodes[i].settled) try_goal(nodes[i], motion_of(i), moment, trials_.station[i]);
    }
  }
  std::size_t kept = 0;
  for (int i = 0; i < trials_.count; ++i) {
    Node& node = nodes[i];
    node.motion = motion_of(i);
    node.score = trials_.after(node.score, i);
    node.rank = ranking_.rank(node.score);
    if (node.rank < bound) nodes[kept++] = node;
  }
  children_.resize(children_.size() - nodes.size() + kept);
  trials_.count = 0;
}

void SpeedSearch::try_goal(Node& node, const Motion& motion, int moment, int station) const {
  const Goal& goal = pace_->target();
  const double time = goal.time.clamp(moment * kMomentStep);
  const double shift = time - moment * kMomentStep;
  const double s = motion.s + shift * motion.speed;
  // A short goal may lie wholly between two moments.
  const Interval passed{
      s - (time > goal.time.low ? std::min(kMomentStep, time - goal.time.low) * motion.speed : 0.0),
      s};
  const double miss = (passed.overlaps(goal.s) ? 0.0 : goal.s.distance(s)) +
                      goal.speed.distance(motion.speed + shift * motion.accel) +
                      map_->station(station).goal_miss;
  const bool gone_by = s > goal.s.high;
  if (miss > 0.0 && goal_open_[moment + 1] && !gone_by) return;
  node.settled = true;
  if (miss < vehicle_.width) {
    node.goal_time = static_cast<float>(
        gone_by && miss == 0.0 ? time - (s - goal.s.middle()) / motion.speed : time);
  }
  // The target is drawn in, so a near miss may still be a hit.
  node.score.cost += static_cast<float>(pace_->miss_cost(miss));
}

double SpeedSearch::goal_outlook(const Node& node, double time) const {
  if (node.settled) return 0.0;
  const Motion& motion = node.motion;
  const double shortfall = pace_->shortfall(time, motion.s, motion.speed);
  const double left = positive(pace_->due() - time) + 0.5;
  const double wrong_speed = pace_->speeds_at(time).distance(motion.speed);
  const double mending =
      square(shortfall) * (3.0 / left + 30.0 / (left * left * left)) + 5.0 * square(wrong_speed);
  const double passed = positive(motion.s - pace_->target().s.high);
  return std::max(pace_->miss_cost(passed),
                  std::min(mending, pace_->miss_cost(shortfall + wrong_speed)));
}

/// What it will take, from `motion` on, to stay short of the wall and behind `leaders`. So a stop
/// stays within reach beyond the horizon too.
float SpeedSearch::strain_ahead(const Motion& motion, std::span<const Leader> leaders) const {
  const double rise = positive(motion.accel + vehicle_.comfort_brake) / vehicle_.comfort_jerk;
  const auto strain_behind = [&](const Leader& leader) {
    const double closing = motion.speed - leader.speed;
    const double gap = leader.s - motion.s;
    if (closing <= 0.0 || gap <= 0.0) return 0.0;
    const double room = std::max(gap - 0.5 * rise * closing, 0.5 * gap);
    if (square(closing) <= 2.0 * vehicle_.comfort_brake * room) return 0.0;
    const double needed = std::min(square(closing) / (2.0 * room), vehicle_.max_brake);
    return square(positive(needed - vehicle_.comfort_brake)) * closing / needed;
  };
  double strain = strain_behind({map_->wall(), 0.0});
  for (const Leader& leader : leaders) strain = std::max(strain, strain_behind(leader));
  return static_cast<float>(strain);
}

void SpeedSearch::keep_best_children(Bins bins, int moment, std::span<const Leader> leaders) {
  Interval distances = Interval::none();
  Interval speeds = Interval::none();
  for (const Node& node : children_) {
    distances.include(node.motion.s);
    speeds.include(node.motion.speed);
  }
  // Bins finer than this tell nothing apart that matters.
  const double per_distance =
      bins.distances / std::max(distances.width() + 1e-6, bins.distances * 0.3 * vehicle_.scale());
  const double per_speed =
      bins.speeds / std::max(speeds.width() + 1e-6, bins.speeds * 0.3 * vehicle_.scale());
  const bool looks_on = moments_[kMoments].weight == 1.0;
  std::array<const Node*, kMostBins> best{};
  for (Node& node : children_) {
    const int bin =
        node.lineage != 0
            ? kPlainBins + (node.lineage & kAsBefore)
            : static_cast<int>((node.motion.s - distances.low) * per_distance) * bins.speeds +
                  static_cast<int>((node.motion.speed - speeds.low) * per_speed);
    if (best[bin] != nullptr && node.rank >= best[bin]->rank) continue;
    Score outlook = node.score;
    outlook.cost += static_cast<float>(goal_outlook(node, moment * kMomentStep));
    if (looks_on) outlook.strain += strain_ahead(node.motion, leaders);
    node.rank = ranking_.rank(outlook);
    if (best[bin] == nullptr || node.rank < best[bin]->rank) best[bin] = &node;
  }
  for (const Node* node : best) {
    if (node != nullptr) nodes_.push_back(*node);
  }
}

}  // namespace wayfield::autoplan
