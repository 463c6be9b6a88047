#include "planners/auto/escape/escape.hpp"

#include "planners/auto/envelope_term.hpp"
#include "scene/lawful.hpp"
#include "scene/road_frame.hpp"
#include "vehicle/steering.hpp"

namespace wayfield::autoplan {
namespace {

constexpr double kEscapeStep = 0.5 * kMomentStep;
constexpr int kSpeedBins = 5;
constexpr int kSteerBins = 4;
constexpr int kSideBins = 4;
constexpr int kEscapeBins = kSpeedBins * kSteerBins * kSideBins;
constexpr int kMostChildren = 32;  // Of one node.
// A plan that has been refined is smoother than anything found here, so it is kept unless it costs
// this much more.
constexpr double kClearGain = 60.0;
constexpr double kGainToGoOn = 15.0;

/// Leaves out the values that lie within `tolerance` of an earlier one.
std::span<double> distinct(std::span<double> values, double tolerance) {
  std::size_t count = 0;
  for (const double value : values) {
    const auto same = [&](double other) { return std::abs(other - value) < tolerance; };
    if (std::ranges::none_of(values.first(count), same)) values[count++] = value;
  }
  return values.first(count);
}

int bin_of(double value, Interval range, int bins) {
  return static_cast<int>((value - range.low) / (range.width() + 1e-4) * bins);
}

}  // namespace

Escape::Escape(const Vehicle& vehicle) : vehicle_(vehicle), costs_(vehicle), fan_(vehicle) {
  nodes_.reserve((kEscapeBins + kSeeds) * (kEnds.size() + 1));
  children_.reserve((kEscapeBins + kSeeds) * kMostChildren);
}

bool Escape::improves_on(const Surroundings& around, const Trajectory& plan,
                         const Trajectory& last) {
  around_ = &around;
  seeds_ = {&plan, &last};
  seed_starts_ = {0.0, around.scene.period};
  costs_.prepare(around);
  const VehicleState& ego = around.scene.ego;
  const Vec2 axis = direction(ego.yaw);
  Node root{{.cos = static_cast<float>(axis.x),
             .sin = static_cast<float>(axis.y),
             .speed = static_cast<float>(ego.speed),
             .steer = static_cast<float>(ego.steer),
             .accel = static_cast<float>(ego.accel)},
            {.place = around.scene.place}};
  nodes_.assign(1, root);
  for (root.seed = 0; root.seed < kSeeds; ++root.seed) {
    if (!seeds_[root.seed]->states.empty()) nodes_.push_back(root);
  }

  std::size_t first = 0;
  for (int stretch = 0; stretch < std::ssize(kEnds); ++stretch) {
    children_.clear();
    const std::size_t end = nodes_.size();
    for (; first < end; ++first) expand(static_cast<int>(first), stretch);
    for (std::span<Node> rest = children_; !rest.empty();) {
      const std::size_t count = std::min<std::size_t>(rest.size(), kMaxStations);
      drive(rest.first(count), stretch);
      rest = rest.subspan(count);
    }
    keep_varied_children();
  }

  const std::span<const Node> ends = std::span(nodes_).subspan(first);
  const Node& best = *std::ranges::min_element(ends, {}, &Node::rank);
  double planned = kInfinity;
  for (const Node& node : ends) {
    if (node.seed == 0) planned = std::min<double>(planned, node.rank);
  }
  if (!(best.rank < 0.85 * planned - (last.states.empty() ? kClearGain : kGainToGoOn)))
    return false;
  write_trajectory(static_cast<int>(&best - nodes_.data()));
  return true;
}

void Escape::expand(int parent, int stretch) {
  const double end = kEnds[stretch] * kMomentStep;
  const double duration = end - (first_moment(stretch) - 1) * kMomentStep;
  Node child = nodes_[parent];
  child.parent = parent;
  child.replaying = false;
  if (child.seed != kNoSeed &&
      seed_starts_[child.seed] + end < seeds_[child.seed]->duration() + 0.15) {
    children_.push_back(child);
    children_.back().replaying = true;
    if (stretch == 0) return;  // The root that has no seed makes the other children.
    child.seed = kNoSeed;
  }

  const TrialFan::Trial from = child.trial;
  const double speed = from.speed;
  const double per_steer = square(speed) / vehicle_.effective_wheelbase(speed) + 1e-3;
  const double cornering =
      std::min(around_->gentle ? vehicle_.comfort_lateral : kInfinity, 0.85 * vehicle_.grip);
  const double lock = std::min(vehicle_.max_steer, std::atan(cornering / per_steer));
  const double most = vehicle_.max_steer_rate * duration;
  const Interval rates = steer_rates(vehicle_, from.steer);
  const double nudge = std::min(0.4 * most, 0.6 * vehicle_.comfort_lateral / per_steer);
  std::array<double, 5> turns{steer_along_path(child, duration), lock, -lock, from.steer + nudge,
                              from.steer - nudge};
  for (double& turn : turns)
    turn = duration * rates.clamp((std::clamp(turn, -lock, lock) - from.steer) / duration);

  const double follow = (costs_.planned_speed(kEnds[stretch]) - speed) / duration;
  const double push = vehicle_.comfort_accel;
  const double brake = vehicle_.comfort_brake;
  Interval range = vehicle_.accel_range(speed + push * duration);
  if (around_->gentle) {
    const double change = duration * vehicle_.comfort_jerk;
    const double accel = speed > 0.0 ? Interval{-brake, push}.clamp(from.accel) : 0.0;
    range = range.intersection({std::max(-brake, accel - change), std::min(push, accel + change)});
  }
  // Contact is priced by the second, which must not make it race through a squeeze.
  const Scene& scene = around_->scene;
  const double top_speed =
      scene.rules.traffic_reacts && !goal_outranks_rules(scene)
          ? std::min(around_->pace.speed_at(child.standing.place.s),
                     around_->pace.speed_at(child.standing.place.s + duration * speed))
          : vehicle_.max_speed;
  for (const double turn : distinct(turns, 0.3 * nudge)) {
    const double lateral = per_steer * std::tan(std::abs(from.steer + 0.5 * turn));
    const double grip = std::sqrt(std::max(square(0.88 * vehicle_.grip) - square(lateral), 1.0));
    const Interval possible{
        std::max({0.95 * range.low, -grip, -2.0 * speed / duration}),
        std::min({0.9 * range.high, grip, std::max(top_speed - speed, 0.0) / duration})};
    std::array<double, 6> accels{
        std::clamp(follow, -brake, push),         -kInfinity,   kInfinity,
        follow > 0.0 ? -0.3 * brake : 0.7 * push, -1.6 * brake, 2.0 * push};
    for (double& accel : accels) accel = possible.clamp(accel);
    for (const double accel : distinct(accels, 0.25 * push)) {
      child.trial.rate = static_cast<float>(turn / duration);
      child.trial.accel = static_cast<float>(accel);
      child.trial.cost = from.cost + costs_.of_change(from, child.trial, duration);
      children_.push_back(child);
    }
  }
}

/// The wheel angle that would follow the manoeuvre's path, `duration` from now.
double Escape::steer_along_path(const Node& node, double duration) const {
  const Scene& scene = around_->scene;
  const TrialFan::Trial& trial = node.trial;
  const auto on_path = [&](double s) {
    return state_on_path(vehicle_, scene.route->line, s, around_->offset_at(s), trial.speed);
  };
  const double s = node.standing.place.s;
  const VehicleState state{scene.ego.position + Vec2{trial.x, trial.y},
                           angle_of({trial.cos, trial.sin}), trial.speed};
  return steer_towards(vehicle_, state, on_path(s), on_path(s + duration * trial.speed).steer);
}

void Escape::drive(std::span<Node> nodes, int stretch) {
  fan_.count = static_cast<int>(nodes.size());
  for (int i = 0; i < fan_.count; ++i) fan_.set(i, nodes[i].trial);
  for (int moment = first_moment(stretch); moment <= kEnds[stretch]; ++moment) {
    advance(nodes, (moment - 1) * kMomentStep);
    advance(nodes, (moment - 0.5) * kMomentStep);
    costs_.add_contacts(fan_, moment);
    const bool last = moment == kEnds[stretch];
    if (!last && !costs_.goal_is_open(moment)) continue;
    for (int i = 0; i < fan_.count; ++i) {
      Node& node = nodes[i];
      node.trial = fan_.get(i);
      fan_.cost[i] = node.trial.cost += costs_.of_place(node.trial, moment, node.standing);
      if (last) node.rank = node.trial.cost + costs_.outlook(node.trial, node.standing);
    }
  }
}

/// Drives the fan, which holds `nodes`, one step on from `time`.
void Escape::advance(std::span<const Node> nodes, double time) {
  for (int i = 0; i < fan_.count; ++i) {
    if (!nodes[i].replaying) continue;
    const int seed = nodes[i].seed;
    const VehicleState next = seeds_[seed]->at(seed_starts_[seed] + time + kEscapeStep);
    const double rate = (next.steer - fan_.steer[i]) / kEscapeStep;
    fan_.rate[i] =
        static_cast<float>(std::clamp(rate, -vehicle_.max_steer_rate, vehicle_.max_steer_rate));
    fan_.accel[i] = static_cast<float>(
        vehicle_.accel_range(fan_.speed[i]).clamp((next.speed - fan_.speed[i]) / kEscapeStep));
  }
  fan_.advance(vehicle_, around_->scene.ego.speed, kEscapeStep);
}

/// The best of each range of speed, wheel angle and offset. What looks best so far is often what
/// will meet a wall, and the slow or the hard-steering ones must still be there when it does.
void Escape::keep_varied_children() {
  Interval speeds = Interval::none();
  Interval steers = Interval::none();
  Interval sides = Interval::none();
  // Those that have hit something would stretch the ranges for nothing.
  const float bound = std::ranges::min(children_, {}, &Node::rank).rank + EscapeCosts::kHopeless;
  for (const Node& node : children_) {
    if (node.rank > bound) continue;
    speeds.include(node.trial.speed);
    steers.include(node.trial.steer);
    sides.include(node.standing.drift);
  }
  std::array<const Node*, kEscapeBins + kSeeds> best{};
  const auto offer = [&](int bin, const Node& node) {
    if (best[bin] == nullptr || node.rank < best[bin]->rank) best[bin] = &node;
  };
  for (const Node& node : children_) {
    if (node.seed != kNoSeed) {
      offer(kEscapeBins + node.seed, node);
    } else if (node.rank <= bound) {
      const int bin = bin_of(node.trial.speed, speeds, kSpeedBins) * kSteerBins +
                      bin_of(node.trial.steer, steers, kSteerBins);
      offer(bin * kSideBins + bin_of(node.standing.drift, sides, kSideBins), node);
    }
  }
  for (const Node* node : best) {
    if (node != nullptr) nodes_.push_back(*node);
  }
}

void Escape::write_trajectory(int last_node) {
  std::array<const Node*, kEnds.size()> way{};
  const Node* node = &nodes_[last_node];
  goal_time_ = node->standing.goal_time;
  for (std::size_t stretch = way.size(); stretch-- > 0; node = &nodes_[node->parent])
    way[stretch] = node;

  const VehicleState& ego = around_->scene.ego;
  trajectory_.step = kEscapeStep;
  trajectory_.states.assign(1, ego);
  fan_.count = 1;
  fan_.set(0, node->trial);
  for (int stretch = 0; stretch < std::ssize(way); ++stretch) {
    fan_.rate[0] = way[stretch]->trial.rate;
    fan_.accel[0] = way[stretch]->trial.accel;
    for (int k = 2 * first_moment(stretch) - 2; k < 2 * kEnds[stretch]; ++k) {
      advance({way[stretch], 1}, k * kEscapeStep);
      const TrialFan::Trial trial = fan_.get(0);
      const VehicleState before = trajectory_.states.back();
      trajectory_.states.push_back(
          {.position = ego.position + Vec2{trial.x, trial.y},
           .yaw = before.yaw + wrap_angle(angle_of({trial.cos, trial.sin}) - before.yaw),
           .speed = trial.speed,
           .steer = trial.steer,
           .accel = (trial.speed - before.speed) / kEscapeStep});
    }
  }
}

}  // namespace wayfield::autoplan
