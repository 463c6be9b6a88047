#include "planners/auto/speed_search.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kProgressCost = 3.0;  // Per metre lost.
constexpr double kAccelCost = 1.0;     // Per second and squared m/s^2.
constexpr double kHarshCost = 5.0;     // The same, beyond comfort.
constexpr double kJerkCost = 0.6;      // Per squared change of acceleration.
constexpr double kSkidCost = 300.0;  // Per second and m/s^2 or m/s beyond what the vehicle can do.
constexpr double kHasteCost = 30.0;  // Per second and squared m/s too fast for the wheels' rate.
constexpr double kOverrunCost = 600.0;  // Per second and metre past the route's end.
constexpr double kStretchRange = 1.3;   // The most that `s` and the distance driven may differ by.
constexpr int kMostBins = SpeedSearch::kFine.distances * SpeedSearch::kFine.speeds + 1;
constexpr int kMostActions = 16;

/// Quadratic near zero, and then linear at the price of lost progress.
double slowness_cost(double deficit) {
  constexpr double kKnee = 0.5 * kProgressCost;
  return deficit < kKnee ? square(deficit) : kProgressCost * (deficit - 0.5 * kKnee);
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
    moments_[moment] = {nullptr, pace.speeds_at(time), pace.weight_at(time), open,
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
    if (children_.empty()) return {};
    first = end;
    keep_best_children(bins);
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
    cost += kMomentStep * (kAccelCost * square(accel) + slowness_cost(std::abs(free - speed)));
  }
  return cost;
}

/// Prices the stations that the nodes from `first_node` on can reach within the stretch.
void SpeedSearch::price_traffic(TrafficMap& traffic, std::size_t first_node, int stretch) {
  const int first = SpeedPlan::first_moment(stretch);
  for (int moment = first; moment <= SpeedPlan::kEnds[stretch]; ++moment) {
    const double time = (moment - first + 1) * kMomentStep;
    Interval reach = Interval::none();
    for (const Node& node : std::span(nodes_).subspan(first_node)) {
      const double least = positive(node.speed - 0.5 * time * vehicle_.max_brake);
      const double most = node.speed + 0.5 * time * vehicle_.accel_range(node.speed).high;
      reach.include(node.s + time * least / kStretchRange);
      reach.include(node.s + time * most * kStretchRange);
    }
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

void SpeedSearch::expand(int parent, int stretch, double bound) {
  const Node from = nodes_[parent];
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
  const std::array<double, kMostActions> actions{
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
  std::array<double, kMostActions> tried;
  int tried_count = 0;
  for (const double action : actions) {
    const double accel = possible.clamp(action);
    const auto same = [&](double other) {
      return std::abs(other - accel) < (tried_count < 6 ? 0.01 : 0.1) * push;
    };
    if (std::any_of(tried.begin(), tried.begin() + tried_count, same)) continue;
    tried[tried_count++] = accel;

    Node node = from;
    node.parent = parent;
    node.accel = accel;
    node.as_before = from.as_before && tried_count == 1;
    node.cost += kJerkCost * square(accel - (from.speed > 0.0 ? from.accel : 0.0));
    if (!drive(node, stretch, bound)) continue;
    node.rank = static_cast<float>(node.cost + goal_outlook(node, end * kMomentStep));
    children_.push_back(node);
  }
}

/// Returns false as soon as the cost passes `bound`.
bool SpeedSearch::drive(Node& node, int stretch, double bound) const {
  const double harsh =
      Interval{-vehicle_.comfort_brake, vehicle_.comfort_accel}.distance(node.accel);
  const double effort = kAccelCost * square(node.accel) + kHarshCost * square(harsh);
  const double duration =
      (SpeedPlan::kEnds[stretch] - SpeedPlan::first_moment(stretch) + 1) * kMomentStep;
  if (node.speed + duration * node.accel > 0.0 && node.cost + duration * effort >= bound)
    return false;
  int station = station_at(node.s);
  const double per_metre =
      std::clamp<double>(map_->station(station_at(node.s + 0.4 * node.speed)).per_metre,
                         1.0 / kStretchRange, kStretchRange);
  for (int moment = SpeedPlan::first_moment(stretch); moment <= SpeedPlan::kEnds[stretch];
       ++moment) {
    const bool halts = node.speed + node.accel * kMomentStep < 0.0;
    const double moving = halts ? -node.speed / node.accel : kMomentStep;
    const double speed = halts ? 0.0 : node.speed + node.accel * kMomentStep;
    const double s = node.s + 0.5 * moving * (node.speed + speed) * per_metre;
    const double toll = map_->station(station).toll;
    const bool runs_signal = node.s <= scene_->signal.s + 0.3 * vehicle_.scale() &&
                             s > scene_->signal.s + 0.3 * vehicle_.scale();
    node.s = s;
    node.speed = speed;
    station = station_at(s);

    const Moment& now = moments_[moment];
    node.cost += moving * effort + kMomentStep * running_cost(node, now, station) +
                 now.weight * (map_->station(station).toll - toll +
                               (runs_signal ? 6.0 * map_->rule_price() : 0.0));
    if (now.goal_open && !node.settled) try_goal(node, moment, station);
    if (node.cost >= bound) return false;
  }
  return true;
}

inline double SpeedSearch::running_cost(const Node& node, const Moment& moment, int station) const {
  const PathMap::Station& here = map_->station(station);
  const double speed = node.speed;
  const double free = moment.speeds.clamp(here.free_speed);
  const double wish = here.wish < here.free_speed ? std::min<double>(here.wish, free) : free;
  double cost =
      here.rent + slowness_cost(positive(free - speed)) + 2.0 * square(positive(speed - wish));
  // Else it would creep up to a halt. It holds all the way there, or it would be a reason to stay
  // away.
  if (map_->halt() < road_->end()) cost += square(positive(wish - speed));

  // Progress past the place to halt at is no gain.
  if (node.s > map_->halt())
    cost += moment.weight * kProgressCost * std::min(node.s - map_->halt(), vehicle_.length);

  cost += map_->speeding_rent(speed, node.accel, here.limit);
  const double lateral = here.curvature * square(speed);
  if (lateral > vehicle_.comfort_lateral || speed > here.top_speed) {
    const double grip = std::sqrt(square(lateral) + square(node.accel)) - 0.85 * vehicle_.grip;
    cost += kHarshCost * square(positive(lateral - vehicle_.comfort_lateral)) +
            kSkidCost * positive(grip) +
            moment.weight * kHasteCost * square(positive(speed - here.top_speed));
  }
  if (node.s > scene_->route_end.s && moment.weight == 1.0)
    cost += kOverrunCost * (node.s - scene_->route_end.s);
  if (moment.traffic != nullptr) cost += moment.traffic->at(station, static_cast<float>(speed));
  return cost;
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

void SpeedSearch::keep_best_children(Bins bins) {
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
  for (const Node& node : children_) {
    const int bin = node.as_before
                        ? kMostBins - 1
                        : static_cast<int>((node.s - distances.low) * per_distance) * bins.speeds +
                              static_cast<int>((node.speed - speeds.low) * per_speed);
    if (best[bin] == nullptr || node.rank < best[bin]->rank) best[bin] = &node;
  }
  for (const Node* node : best) {
    if (node != nullptr) nodes_.push_back(*node);
  }
}

}  // namespace wayfield::autoplan
