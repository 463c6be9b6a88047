#include "planners/auto/speed/speed_search.hpp"

namespace wayfield::autoplan {
namespace {

constexpr float kJerkCost = 0.6F;  // Per squared change of acceleration.
constexpr int kMostBins = SpeedSearch::kFine.distances * SpeedSearch::kFine.speeds + 1;

constexpr int kExactActions = 6;

/// How far each value is from the nearest one before it.
template <std::size_t N>
std::array<float, N> gaps_to_earlier(const std::array<float, N>& values) {
  static constexpr float kFar = 1e9F;
  static constexpr auto kUpTo = [] {
    std::array<std::array<float, N>, N> table{};
    for (std::size_t i = 0; i < N; ++i) std::fill_n(table[i].begin(), i + 1, kFar);
    return table;
  }();
  std::array<float, N> gaps;
  gaps.fill(kFar);
  for (std::size_t earlier = 0; earlier < N; ++earlier) {
#pragma GCC unroll 1  // Unrolled, it is not vectorised.
    for (std::size_t i = 0; i < N; ++i)
      gaps[i] = simd::smaller(gaps[i], std::abs(values[i] - values[earlier]) + kUpTo[earlier][i]);
  }
  return gaps;
}

double positive(double value) { return std::max(value, 0.0); }

}  // namespace

SpeedSearch::SpeedSearch(const Vehicle& vehicle) : vehicle_(vehicle) {
  nodes_.reserve(kMostBins * SpeedPlan::kEnds.size() + 1);
  children_.reserve(kMostBins * kMostActions);
}

void SpeedSearch::prepare(const Scene& scene, const RoadTable& road, const PathMap& map,
                          const Pace& pace, const SpeedPlan& last) {
  scene_ = &scene;
  road_ = &road;
  map_ = &map;
  pace_ = &pace;
  per_spacing_ = 1.0 / road.spacing;
  for (int stretch = 0; stretch < static_cast<int>(last.accels.size()); ++stretch) {
    const double end = SpeedPlan::kEnds[stretch] * kMomentStep;
    const double duration = end - (SpeedPlan::first_moment(stretch) - 1) * kMomentStep;
    carried_.accels[stretch] = mix(last.accels[stretch], last.accel_at(end + 1e-6),
                                   std::min(scene.period / duration, 1.0));
  }
  for (int moment = 1; moment <= kMoments; ++moment) {
    const double time = moment * kMomentStep;
    const bool open = pace.aims() && pace.is_open_at(moment, kMomentStep);
    moments_[moment] = {{nullptr, pace.speeds_at(time), pace.weight_at(time)},
                        open,
                        open && !pace.is_open_at(moment + 1, kMomentStep)};
  }
}

SpeedPlan SpeedSearch::search(TrafficMap& traffic, Bins bins, double bound) {
  nodes_.assign(1, {scene_->place.s, scene_->ego.speed, scene_->ego.accel});
  nodes_[0].as_before = true;
  nodes_[0].settled = !pace_->aims();
  std::size_t first = 0;
  for (int stretch = 0; stretch < static_cast<int>(SpeedPlan::kEnds.size()); ++stretch) {
    children_.clear();
    price_traffic(traffic, first, stretch);
    const std::size_t end = nodes_.size();
    for (std::size_t parent = first; parent < end; ++parent)
      expand(static_cast<int>(parent), stretch, bound);
    drive_trials(stretch, bound);
    if (children_.empty()) return {};
    first = end;
    keep_best_children(bins, SpeedPlan::kEnds[stretch] * kMomentStep);
  }

  const Node* node = &*std::min_element(nodes_.begin() + first, nodes_.end(),
                                        [](auto& a, auto& b) { return a.rank < b.rank; });
  if (node->rank >= bound) return {};
  SpeedPlan plan{.cost = node->rank, .goal_time = node->goal_time};
  for (std::size_t stretch = plan.accels.size(); stretch-- > 0; node = &nodes_[node->parent]) {
    plan.accels[stretch] = node->accel;
  }
  return plan;
}

double SpeedSearch::unavoidable_cost() const {
  double cost = 0.0;
  double s = scene_->place.s;
  double speed = scene_->ego.speed;
  for (int moment = 1; moment <= kMoments; ++moment) {
    const double free = moments_[moment].speeds.clamp(map_->station(station_at(s)).free_speed);
    const double accel =
        std::clamp(0.8 * (free - speed), -vehicle_.comfort_brake, vehicle_.comfort_accel);
    speed += kMomentStep * accel;
    s += kMomentStep * speed;
    cost += kMomentStep * (kAccelCost * square(accel) +
                           slowness_cost(static_cast<float>(std::abs(free - speed))));
  }
  return cost;
}

/// Prices the stations that the nodes from `first_node` on can reach within the stretch.
void SpeedSearch::price_traffic(TrafficMap& traffic, std::size_t first_node, int stretch) {
  const int first = SpeedPlan::first_moment(stretch);
  Interval places = Interval::none();
  Interval speeds = Interval::none();
  for (const Node& node : std::span(nodes_).subspan(first_node)) {
    places.include(node.s);
    speeds.include(node.speed);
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

Interval SpeedSearch::possible_accels(double speed, double duration) const {
  constexpr double kShare = 0.85;  // The rest is left to the MPC.
  const Interval range = vehicle_.accel_range(speed + vehicle_.comfort_accel * duration);
  return {speed > 0.0 ? kShare * range.low : 0.0,
          std::min(kShare * range.high, positive(vehicle_.max_speed - speed) / duration)};
}

SpeedSearch::Actions SpeedSearch::actions_from(const Node& from, int stretch) const {
  const int end = SpeedPlan::kEnds[stretch];
  const double begin_time = (SpeedPlan::first_moment(stretch) - 1) * kMomentStep;
  const double duration = end * kMomentStep - begin_time;
  const double push = vehicle_.comfort_accel;
  const double brake = vehicle_.comfort_brake;
  const Interval possible = possible_accels(from.speed, duration);

  // Fixed steps of acceleration would hunt about the speed wished for, a halt and the goal, so the
  // exact ones for these come first.
  const double wish = moments_[end].speeds.clamp(
      map_->station(road_->station_at(from.s + duration * from.speed)).wish);
  const double follow = std::clamp((wish - from.speed) / std::max(duration, 1.2), -brake, push);
  const double to_halt = -square(from.speed) / (2.0 * std::max(map_->halt() - from.s, 0.05));
  const double before = carried_.accels[stretch];
  const double tweak = from.as_before ? 0.08 * push : 0.0;
  const std::array<double, kMostActions> wanted{
      before,
      follow,
      to_halt < -0.2 * brake || from.speed < 1.0 ? to_halt : follow,
      from.settled ? follow : accel_for_goal(from, begin_time),
      before + tweak,
      before - tweak,
      0.0,
      0.35 * push,
      -0.3 * brake,
      push,
      -0.65 * brake,
      -brake,
      2.0 * push,
      -2.0 * brake,
      possible.high,
      possible.low};
  Actions actions;
  for (int i = 0; i < kMostActions; ++i) actions[i] = static_cast<float>(possible.clamp(wanted[i]));
  return actions;
}

/// Makes a trial of each action that differs from those before it.
void SpeedSearch::expand(int parent, int stretch, double bound) {
  if (trials_.count + kMostActions > SpeedTrials::kCapacity) drive_trials(stretch, bound);
  const Node& from = nodes_[parent];
  const Actions actions = actions_from(from, stretch);
  const Actions novelty = gaps_to_earlier(actions);
  const auto speed = static_cast<float>(from.speed);
  const auto distance = static_cast<float>(from.s - road_->start);
  const auto accel = static_cast<float>(from.speed > 0.0 ? from.accel : 0.0);
  const auto push = static_cast<float>(vehicle_.comfort_accel);
  const auto duration = static_cast<float>(
      (SpeedPlan::kEnds[stretch] - SpeedPlan::first_moment(stretch) + 1) * kMomentStep);
  Actions costs;
  std::array<int, kMostActions> worth;
#pragma GCC unroll 1
  for (int i = 0; i < kMostActions; ++i) {
    costs[i] =
        static_cast<float>(from.cost) + kJerkCost * (actions[i] - accel) * (actions[i] - accel);
    const float moving = speed + duration * actions[i] > 0.0F ? duration : 0.0F;
    const float least =
        costs[i] + moving * static_cast<float>(kAccelCost) * actions[i] * actions[i];
    const float resolution = (i < kExactActions ? 0.01F : 0.1F) * push;
    worth[i] = (novelty[i] >= resolution ? 1 : 0) & (least < static_cast<float>(bound) ? 1 : 0);
  }
  int count = trials_.count;
  for (int i = 0; i < kMostActions; ++i) {
    origins_[count] = {parent, i == 0};
    trials_.distance[count] = distance;
    trials_.speed[count] = speed;
    trials_.accel[count] = actions[i];
    trials_.cost[count] = costs[i];
    count += worth[i];
  }
  trials_.count = count;
}

/// Drives the trials through the stretch. Those whose cost stays below `bound` become children.
void SpeedSearch::drive_trials(int stretch, double bound) {
  const SpeedTrials::Ground ground{vehicle_, *scene_, *road_, *map_};
  for (int i = 0; i < trials_.count; ++i) {
    Node& child = children_.emplace_back(nodes_[origins_[i].parent]);
    child.parent = origins_[i].parent;
    child.accel = trials_.accel[i];
    child.as_before = child.as_before && origins_[i].carried;
  }
  const std::span nodes = std::span(children_).last(trials_.count);
  const auto updated = [&](int i) -> Node& {
    nodes[i].s = road_->start + trials_.distance[i];
    nodes[i].speed = trials_.speed[i];
    nodes[i].cost = trials_.cost[i];
    return nodes[i];
  };
  trials_.begin(ground);
  for (int moment = SpeedPlan::first_moment(stretch); moment <= SpeedPlan::kEnds[stretch];
       ++moment) {
    trials_.advance(ground, moments_[moment]);
    for (int i = 0; moments_[moment].goal_open && i < trials_.count; ++i) {
      if (nodes[i].settled) continue;
      try_goal(updated(i), moment, trials_.station[i]);
      trials_.cost[i] = static_cast<float>(nodes[i].cost);
    }
  }
  std::size_t kept = 0;
  for (int i = 0; i < trials_.count; ++i) {
    nodes[kept] = updated(i);
    kept += trials_.cost[i] < bound ? 1 : 0;
  }
  children_.resize(children_.size() - nodes.size() + kept);
  trials_.count = 0;
}

void SpeedSearch::try_goal(Node& node, int moment, int station) const {
  const Goal& goal = pace_->target();
  const double time = goal.time.clamp(moment * kMomentStep);
  const double shift = time - moment * kMomentStep;
  const double s = node.s + shift * node.speed;
  // A short goal may lie wholly between two moments.
  const Interval passed{
      s - (time > goal.time.low ? std::min(kMomentStep, time - goal.time.low) * node.speed : 0.0),
      s};
  const double miss = (passed.overlaps(goal.s) ? 0.0 : goal.s.distance(s)) +
                      goal.speed.distance(node.speed + shift * node.accel) +
                      map_->station(station).goal_miss;
  const bool gone_by = s > goal.s.high;
  if (miss > 0.0 && !moments_[moment].goal_closes && !gone_by) return;
  node.settled = true;
  if (miss < vehicle_.width) {
    node.goal_time = static_cast<float>(
        gone_by && miss == 0.0 ? time - (s - goal.s.middle()) / node.speed : time);
  }
  // The target is drawn in, so a near miss may still be a hit.
  node.cost += pace_->miss_cost(miss);
}

double SpeedSearch::goal_outlook(const Node& node, double time) const {
  if (node.settled) return 0.0;
  const double shortfall = pace_->shortfall(time, node.s, node.speed);
  const double left = positive(pace_->due() - time) + 0.5;
  const double wrong_speed = pace_->speeds_at(time).distance(node.speed);
  const double mending =
      square(shortfall) * (3.0 / left + 30.0 / (left * left * left)) + 5.0 * square(wrong_speed);
  const double passed = positive(node.s - pace_->target().s.high);
  return std::max(pace_->miss_cost(passed),
                  std::min(mending, pace_->miss_cost(shortfall + wrong_speed)));
}

/// The acceleration with which the goal's place and speed are reached when due, with least effort.
double SpeedSearch::accel_for_goal(const Node& node, double time) const {
  const Goal& goal = pace_->target();
  const double left = std::max(pace_->due() - time, kMomentStep);
  if (left == kInfinity) return 0.0;
  const double coasted = node.s + left * node.speed;
  const double place = goal.s.grown(-std::min(0.3 * goal.s.width(), 0.5)).clamp(coasted);
  const double steady = 2.0 * (place - coasted) / square(left);
  const double end_speed = node.speed + steady * left;
  if (end_speed < 0.0 && goal.speed.low <= 0.0)
    return -square(node.speed) / (2.0 * std::max(place - node.s, 0.05));
  const double surplus =
      end_speed - goal.speed.grown(-std::min(0.2 * goal.speed.width(), 0.1)).clamp(end_speed);
  const double spare =
      goal.s.width() > std::abs(surplus) * left ? -1.0 : 2.0 * positive(1.0 - 1.2 / left);
  return steady + spare * surplus / left;
}

void SpeedSearch::keep_best_children(Bins bins, double time) {
  Interval distances = Interval::none();
  Interval speeds = Interval::none();
  for (const Node& node : children_) {
    distances.include(node.s);
    speeds.include(node.speed);
  }
  // Bins finer than this tell nothing apart that matters.
  const double per_distance =
      bins.distances / std::max(distances.width() + 1e-6, bins.distances * 0.3 * vehicle_.scale());
  const double per_speed =
      bins.speeds / std::max(speeds.width() + 1e-6, bins.speeds * 0.3 * vehicle_.scale());
  std::array<const Node*, kMostBins> best{};
  for (Node& node : children_) {
    const int bin = node.as_before
                        ? kMostBins - 1
                        : static_cast<int>((node.s - distances.low) * per_distance) * bins.speeds +
                              static_cast<int>((node.speed - speeds.low) * per_speed);
    if (best[bin] != nullptr && node.cost >= best[bin]->rank) continue;
    node.rank = static_cast<float>(node.cost + goal_outlook(node, time));
    if (best[bin] == nullptr || node.rank < best[bin]->rank) best[bin] = &node;
  }
  for (const Node* node : best) {
    if (node != nullptr) nodes_.push_back(*node);
  }
}

}  // namespace wayfield::autoplan
