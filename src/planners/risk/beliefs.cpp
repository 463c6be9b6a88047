#include "planners/risk/beliefs.hpp"

namespace wayfield::risk {
namespace {

// Lengths and speeds are for a car, and scale with the vehicle.
constexpr double kFirstSpread = 1.0;   // m. Of the prior.
constexpr double kSensorSpread = 0.5;  // m. A hull's middle moves as more of it is seen.
constexpr double kRemembered = 50.0;   // K: sightings that count.
constexpr double kGate = 3.0;          // Sensor spreads, beyond which a sighting starts afresh.
constexpr double kFastSpeed = 3.0;     // v_th, m/s.
constexpr double kPaceTime = 1.0;      // s

}  // namespace

Vec2 road_velocity(const Scene& scene, const RoadBox& box, double time) {
  const Frame2 road{{}, scene.route->line.at(box.s.middle()).tangent};
  return road.unrotate(scene.forecasts[box.forecast].velocity_at(time));
}

Beliefs::Beliefs(const Vehicle& vehicle) : vehicle_(vehicle) {
  sightings_.reserve(kMaxBeliefs);
  beliefs_.reserve(kMaxBeliefs);
  next_.reserve(kMaxBeliefs);
}

void Beliefs::update(const Scene& scene, std::span<const RoadBox> moving,
                     std::span<const RoadBox> standing) {
  sightings_.clear();
  gather(scene, moving);
  gather(scene, standing);
  const double elapsed = Interval{0.0, kPaceTime}.clamp(scene.time - time_);
  time_ = scene.time;
  next_.clear();
  for (const Sighting& sighting : sightings_) next_.push_back(revised(sighting, elapsed));
  std::ranges::sort(next_, {}, &Belief::id);
  std::swap(beliefs_, next_);
}

const Belief* Beliefs::find(int id) const {
  const auto at = std::ranges::lower_bound(beliefs_, id, {}, &Belief::id);
  return at != beliefs_.end() && at->id == id ? &*at : nullptr;
}

/// Joins the pieces that share an id.
void Beliefs::gather(const Scene& scene, std::span<const RoadBox> boxes) {
  for (const RoadBox& box : boxes) {
    const Forecast& forecast = scene.forecasts[box.forecast];
    const auto known = std::ranges::find(sightings_, forecast.id,
                                         [](const Sighting& each) { return each.forecast->id; });
    if (known != sightings_.end()) {
      known->s = {std::min(known->s.low, box.s.low), std::max(known->s.high, box.s.high)};
      known->d = {std::min(known->d.low, box.d.low), std::max(known->d.high, box.d.high)};
    } else if (sightings_.size() < kMaxBeliefs) {
      sightings_.push_back({&forecast, box.s, box.d, road_velocity(scene, box, 0.0)});
    }
  }
}

Belief Beliefs::revised(const Sighting& sighting, double elapsed) const {
  const double scale = vehicle_.scale();
  const double noise = square(kSensorSpread * scale);
  const Vec2 seen{sighting.s.middle(), sighting.d.middle()};
  const double speed = norm(sighting.velocity);
  Belief belief{sighting.forecast->id, seen, square(kFirstSpread * scale), seen, speed};
  if (const Belief* last = find(belief.id)) {
    belief.pace = mix(last->pace, speed, elapsed / kPaceTime);
    const Vec2 moved = elapsed * sighting.velocity;
    if (squared_norm(last->mean + moved - seen) < square(kGate) * noise) {
      belief.mean = last->mean + moved;
      belief.variance = last->variance + squared_norm(moved);
    }
  }
  const double gain = belief.variance / (belief.variance + noise);
  belief.mean = mix(belief.mean, seen, gain);
  belief.variance = std::max(gain * noise, noise / kRemembered);

  const ObjectKind kind = sighting.forecast->kind;
  belief.fast = belief.pace > kFastSpeed * scale || kind == ObjectKind::kVehicle ||
                kind == ObjectKind::kCyclist;
  return belief;
}

}  // namespace wayfield::risk
