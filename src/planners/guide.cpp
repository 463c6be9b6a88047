#include "planners/guide.hpp"

#include "scene/road_frame.hpp"

namespace wayfield {
namespace {

// In seconds lost.
constexpr double kAwayCost = 0.17;       // For each vehicle's width from the route's line.
constexpr double kMindChangeCost = 0.2;  // For another offset than the last.
constexpr double kStraddleCost = 0.3;    // For an offset that is no lane's.
constexpr double kLingeringCost = 1.5;   // More, if the vehicle is held up there.
constexpr double kHasteCost = 0.4;       // For a brisk move.
constexpr double kHeldUpCost = 0.5;      // From here on, other ways are looked for.
constexpr double kHurryCost = 8.0;       // For going faster than the road's speed.

const Lane* lane_at(const RoadSection& section, double offset) {
  for (const Lane& lane : section.lanes()) {
    if (std::abs(offset - lane.centre) <= 0.5 * lane.width) return &lane;
  }
  return nullptr;
}

}  // namespace

Guide::Guide(const Vehicle& vehicle, double duration, double leg, bool watchful)
    : vehicle_(vehicle),
      steps_(static_cast<int>(std::ceil(duration / kStep - 1e-6))),
      leg_steps_(static_cast<int>(std::clamp(leg / kStep + 0.5, 1.0, 1.0 * kSteps))),
      watchful_(watchful),
      pace_(vehicle),
      obstacles_(kStep, (steps_ - 1) / leg_steps_ * leg_steps_ + kSteps, 0.4 * vehicle.length) {
  followers_.reserve(RoadObstacles::kMaxMoving);
  offsets_.reserve(kMaxOffsets);
  places_.reserve(steps_ + 1);
}

void Guide::update(const Scene& whole) {
  if (!watchful_) {
    emptied_ = whole;
    emptied_.forecasts = {};
  }
  const Scene& scene = watchful_ ? whole : emptied_;
  pace_.update(scene);
  const double speed = std::max(scene.ego.speed, scene.free_speed(scene.place.s));
  const double braking = square(speed) / vehicle_.comfort_brake;
  const double ahead = std::max(speed * (kStep * obstacles_.steps() + 1.0), braking);
  const Interval stretch{scene.place.s - 2.0 * speed, scene.place.s + ahead};
  obstacles_.update(scene, stretch.grown(3.0 * vehicle_.length), vehicle_.clearance);
  find_followers(scene);

  double offset = offset_;
  for (Motion from = begin(scene); from.step < steps_;) {
    const Rehearsal best = choose(scene, from, offset);
    offset = best.offset;
    if (from.step == 0) offset_ = offset;
    append(scene, best, std::min(leg_steps_, steps_ - from.step));
    from = best.motions[leg_steps_];
  }
}

void Guide::stop(const Scene& scene) {
  for (Motion from = begin(scene); from.step < steps_;) {
    const Rehearsal halting = rehearse(scene, from, scene.place.d, Manner::kStopping);
    append(scene, halting, std::min(leg_steps_, steps_ - from.step));
    from = halting.motions[leg_steps_];
  }
}

void Guide::find_followers(const Scene& scene) {
  followers_.clear();
  for (const RoadBox& box : obstacles_.moving(0)) {
    if (follows_vehicle(box, scene, vehicle_)) followers_.push_back(box.forecast);
  }
  chased_.assign(kChaseSteps + 1, -kInfinity);
  for (int k = 0; k <= kChaseSteps; ++k) {
    for (const RoadBox& box : obstacles_.moving(k)) {
      if (std::ranges::count(followers_, box.forecast) == 0) continue;
      chased_[k] =
          std::max(chased_[k], box.s.high + 0.5 * vehicle_.length + 3.0 * vehicle_.clearance);
    }
  }
}

Guide::Motion Guide::begin(const Scene& scene) {
  trajectory_.step = kStep;
  trajectory_.states.assign(1, scene.ego);
  places_.assign(1, scene.place);
  return {0, scene.place.s, scene.ego.speed, offset_of(vehicle_, scene)};
}

Guide::Rehearsal Guide::choose(const Scene& scene, const Motion& from, double last_offset) {
  const RoadSection& section = scene.route->section_at(from.s + from.speed);
  const bool goal_near = pace_.target().s.low < from.s + 2.0 * kSteps * kStep * from.speed;
  const double home = goal_near ? pace_.target().d.clamp(0.0) : 0.0;
  offsets_.assign(1, home);
  propose(scene, from, last_offset);

  Rehearsal best;
  for (std::size_t i = 0; i < offsets_.size(); ++i) {
    const double offset = offsets_[i];
    const Lane* lane = lane_at(section, offset);
    const double off_lane = lane != nullptr ? std::abs(offset - lane->centre) / lane->width : 1.0;
    const double straddle = i > 0 && lane != nullptr ? std::min(off_lane / 0.15, 1.0) : 0.0;
    const double price =
        kAwayCost * std::abs(offset - home) / vehicle_.width + kStraddleCost * straddle +
        kMindChangeCost * std::min(std::abs(offset - last_offset) / vehicle_.width, 1.0);
    if (price >= best.cost) continue;

    Rehearsal trial = best_manner(scene, from, offset);
    const bool held_up = trial.cost > kHeldUpCost;
    trial.cost += price + (held_up && !trial.blocker.empty() ? kLingeringCost * straddle : 0.0);
    if (i == 0 || trial.cost < best.cost) best = trial;
    if (!held_up) continue;

    for (const Lane& other : section.lanes()) {
      if (std::abs(other.centre - from.across.value) < 1.6 * other.width)
        propose(scene, from, other.centre);
    }
    if (trial.blocker.empty() || (i > 0 && off_lane < 0.05)) continue;
    // A wide berth first; where that is blocked too, a narrow one.
    const Interval beside =
        trial.blocker.grown(0.5 * vehicle_.width + (i == 0 ? 2.0 : 1.3) * vehicle_.clearance);
    propose(scene, from, beside.high);
    propose(scene, from, beside.low);
  }
  return best;
}

Guide::Rehearsal Guide::best_manner(const Scene& scene, const Motion& from, double offset) const {
  Rehearsal best = rehearse(scene, from, offset, Manner::kEasy);
  const auto consider = [&](Manner manner, double price) {
    Rehearsal other = rehearse(scene, from, offset, manner);
    other.cost += price;
    if (other.cost < best.cost) best = other;
  };
  if (best.cost > kHeldUpCost && std::abs(offset - from.across.value) > 0.1 * vehicle_.width)
    consider(Manner::kBrisk, kHasteCost);
  if (best.cost > kCaughtCost) consider(Manner::kHurried, kHurryCost);
  return best;
}

/// Adds `offset`, drawn onto the road, unless it is known or lies in an oncoming lane.
void Guide::propose(const Scene& scene, const Motion& from, double offset) {
  const RoadSection& section = scene.route->section_at(from.s + from.speed);
  const Interval room = section.edges.grown(-0.5 * (vehicle_.width + vehicle_.clearance));
  if (room.empty() || offsets_.size() == kMaxOffsets) return;
  offset = room.clamp(offset);
  const Lane* lane = lane_at(section, offset);
  if (lane != nullptr && lane->oncoming) return;
  const auto same = [&](double known) { return std::abs(known - offset) < 0.05 * vehicle_.width; };
  if (std::ranges::none_of(offsets_, same)) offsets_.push_back(offset);
}

void Guide::append(const Scene& scene, const Rehearsal& rehearsal, int steps) {
  PathWalk walk(vehicle_, trajectory_.states.back());
  for (int k = 1; k <= steps; ++k) {
    const Motion& motion = rehearsal.motions[k];
    VehicleState state =
        walk.on_to(scene.route->line, motion.s, motion.across, motion.speed, kStep);
    state.accel = (motion.speed - rehearsal.motions[k - 1].speed) / kStep;
    trajectory_.states.push_back(state);
    places_.push_back({motion.s, motion.across.value});
  }
}

}  // namespace wayfield
