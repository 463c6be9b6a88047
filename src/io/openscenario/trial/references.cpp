#include "io/openscenario/trial/references.hpp"

#include "wayfield/sim/lidar_config.hpp"
#include "wayfield/vehicle/vehicle.hpp"

namespace wayfield::openscenario {
namespace {

constexpr double kForesight = 8.0;   // s over which a collision course is looked for.
constexpr double kAftermath = 15.0;  // s after the passive contact that a reference is judged.

// The careful human driver of UN R157, Annex 4, Appendix 3.
constexpr double kWander = 0.375;        // m to the side, within which a vehicle keeps its lane.
constexpr double kRiskEvaluation = 0.4;  // s
constexpr double kReaction = 0.75;       // s
constexpr double kDangerousTime = 2.0;   // s to collision, for one that cuts in.
constexpr double kCarefulBrake = 0.774 * 9.81;
constexpr double kBrakeRise = 0.6;  // s

constexpr int steps_in(double seconds) { return static_cast<int>(seconds / Play::kStep + 0.5); }

/// Whether `other` stands in the straight line between two places, each with its height.
bool hides(const Entity& other, Vec2 from, double from_height, Vec2 to, double to_height) {
  const Frame2 frame = Frame2::at(other.centre_pose());
  const Vec2 start = frame.to_local(from);
  const Vec2 run = frame.to_local(to) - start;
  Interval inside{0.0, 1.0};  // Shares of the line.
  const auto clip = [&](double origin, double change, Interval bounds) {
    const double slope = change == 0.0 ? 1e-12 : change;
    Interval shares = Interval::none();
    for (const double bound : {bounds.low, bounds.high}) shares.include((bound - origin) / slope);
    inside = inside.intersection(shares);
  };
  clip(start.x, run.x, {-0.5 * other.length, 0.5 * other.length});
  clip(start.y, run.y, {-0.5 * other.width, 0.5 * other.width});
  clip(from_height, to_height - from_height, other.heights);
  return !inside.empty();
}

/// Whether a top corner is in sight and in range of the default lidar.
bool can_see(const Play& play, const Entity& threat) {
  constexpr LidarConfig kLidar;
  const Vec2 eye = play.ego().centre_pose().position;
  return std::ranges::any_of(threat.outline(), [&](Vec2 corner) {
    return norm(corner - eye) <= kLidar.range &&
           std::ranges::none_of(play.stage().entities, [&](const Entity& other) {
             return other.present && &other != &threat && &other != &play.ego() &&
                    hides(other, eye, kLidar.height, corner, threat.heights.high);
           });
  });
}

/// Whether the passive vehicle hits `threat`, if that keeps its course and its acceleration.
bool is_on_collision_course(const Play& play, const Rehearsal& rehearsal, Entity threat) {
  Entity ego = play.ego();
  const Vec2 course = normalized(threat.velocity);
  const double accel = threat.speed < 0.0 ? -threat.accel : threat.accel;
  double speed = norm(threat.velocity);
  for (int step = 0; step <= steps_in(kForesight); ++step) {
    ego.pose = rehearsal.way.follower_at(rehearsal.distance_at(play.stage().tick + step), false);
    if (ego.touches(threat)) return true;
    if (speed > 0.0) speed = std::max(speed + accel * Play::kStep, 0.0);
    threat.pose.position += speed * Play::kStep * course;
  }
  return false;
}

/// An entity as the driver of the passive vehicle has it: along the way, and across.
struct Sighting {
  FrenetPoint place;
  double first_offset = 0.0;
  bool began_in_way = false;
  bool has_appeared = false;

  void update(const Entity& entity, const Entity& ego, const Path& way) {
    const Vec2 centre = entity.centre_pose().position;
    place = has_appeared ? way.project(centre, place.s) : way.project_anywhere(centre);
    if (has_appeared) return;
    has_appeared = true;
    first_offset = place.d;
    began_in_way = std::abs(place.d) < 0.5 * (entity.width + ego.width);
  }
  bool has_moved_aside() const { return std::abs(place.d - first_offset) > kWander; }
};

/// The steps at which the threat can first be seen as one, and at which the careful driver brakes.
struct Onsets {
  int seen;
  int careful;
};

/// The time to reach `threat` along the way, at present speeds.
double time_to(const Entity& threat, const Sighting& sighting, const Play& play, const Path& way) {
  const Entity& ego = play.ego();
  const double own_s = way.project(ego.centre_pose().position, way.arcs()[play.stage().tick]).s;
  const Vec2 axis = direction(way.at(sighting.place.s).yaw);
  const double gap =
      sighting.place.s - own_s - 0.5 * (ego.length + threat.outline().extent(axis).width());
  const double closing = std::abs(ego.speed) - dot(threat.velocity, axis);
  return closing > 0.0 ? gap / closing : kInfinity;
}

Onsets onsets_in(const Source& source, const Rehearsal& rehearsal, const Impact& impact) {
  int seen = impact.step;
  int noticed = impact.step;    // By the careful driver, who then judges the risk.
  int dangerous = impact.step;  // The reaction begins no sooner.
  Play play(source);
  const std::vector<Entity>& entities = play.stage().entities;
  const Entity& threat = entities[impact.entity];
  std::vector<Sighting> sightings(entities.size());
  const Sighting& sighting = sightings[impact.entity];
  for (int step = 0; step < impact.step; ++step, play.step(Play::kStep)) {
    bool is_uncovered = false;  // One between the two cuts out.
    for (int i = 0; i < std::ssize(entities); ++i) {
      if (!entities[i].present) continue;
      sightings[i].update(entities[i], play.ego(), rehearsal.way);
      is_uncovered =
          is_uncovered ||
          (i != impact.entity && i != play.ego_index() && sightings[i].began_in_way &&
           sightings[i].has_moved_aside() &&
           Interval{rehearsal.distance_at(step), sighting.place.s}.contains(sightings[i].place.s));
    }
    if (!threat.present || impact.step - step > steps_in(kForesight)) continue;
    const bool is_visible = can_see(play, threat);
    if (step < seen && is_visible && is_on_collision_course(play, rehearsal, threat)) seen = step;
    if (sighting.began_in_way ? seen <= step || is_uncovered
                              : is_visible && sighting.has_moved_aside())
      noticed = std::min(noticed, step);
    if (sighting.began_in_way || time_to(threat, sighting, play, rehearsal.way) <= kDangerousTime)
      dangerous = std::min(dangerous, step);
  }
  return {seen, std::max(noticed + steps_in(kRiskEvaluation), dangerous) + steps_in(kReaction)};
}

/// The closing speed at contact, if the vehicle brakes to rest from `onset`, at `brake` after
/// `rise`.
std::optional<double> impact_when_braking(const Source& source, const Rehearsal& rehearsal,
                                          int onset, double brake, double rise) {
  Play play(source);
  double distance = rehearsal.distance_at(onset);
  const double first_speed =
      rehearsal.speeds[std::min<std::size_t>(onset, rehearsal.speeds.size() - 1)];
  double speed = std::abs(first_speed);
  const int last = rehearsal.impact.value_or(Impact{}).step + steps_in(kAftermath);
  for (int step = 0; step <= last; ++step) {
    if (const std::optional<Impact> impact = impact_in(play)) return impact->speed;
    if (play.is_over()) break;
    if (step < onset) {
      play.step(Play::kStep);
      continue;
    }
    const double elapsed = (step - onset + 0.5) * Play::kStep;
    const double slower =
        std::max(speed - Play::kStep * brake * elapsed / std::max(elapsed, rise), 0.0);
    distance += 0.5 * (speed + slower) * Play::kStep;
    speed = slower;
    play.step(Play::kStep, Play::Driven{rehearsal.way.follower_at(distance, false),
                                        std::copysign(speed, first_speed)});
  }
  return std::nullopt;
}

}  // namespace

std::optional<TestConflict> conflict_in(const Source& source, const Rehearsal& rehearsal) {
  if (!rehearsal.impact) return std::nullopt;
  const Impact& impact = *rehearsal.impact;
  const Onsets onsets = onsets_in(source, rehearsal, impact);
  const Play play(source);
  const double hardest = std::min(-play.ego().accel_range.low, Vehicle().grip);
  return TestConflict{
      .threat = play.stage().entities[impact.entity].name,
      .distance = rehearsal.distance_at(onsets.seen),
      .speed = std::abs(rehearsal.speeds[onsets.seen]),
      .passive_impact = impact.speed,
      .braking_impact = impact_when_braking(source, rehearsal, onsets.seen, hardest, 0.0),
      .careful_impact = impact_when_braking(source, rehearsal, onsets.careful,
                                            std::min(kCarefulBrake, hardest), kBrakeRise)};
}

}  // namespace wayfield::openscenario
