#include "pilot/impasse.hpp"

#include "scene/lawful.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {
namespace {

/// Whether this is a stand that waiting would not end.
bool is_dead_stop(const Scene& scene, const Vehicle& vehicle, const Cause& cause) {
  using enum Reason;
  constexpr std::array kHindrances{kBlocked, kObstacle,    kTightSpot,  kRoadAhead,
                                   kOffRoad, kCollision,   kNoStopLeft, kNoClearPlan,
                                   kNoPlan,  kBeyondLimits};
  const auto may_leave = [&](const Forecast& thing) {
    return thing.id == cause.id && (thing.moves() || thing.kind == ObjectKind::kPedestrian);
  };
  const auto is_queue = [](const Constraint& each) { return each.cause.code == kQueue; };
  const double ahead = scene.place.s + vehicle.length;
  // A row of vehicles before a signal may be longer than can be seen.
  const double longest_queue = 25.0 * vehicle.length;
  const bool waits_in_turn = cause.id && scene.signal.s < ahead + longest_queue;
  return (std::ranges::count(kHindrances, cause.code) > 0 || cause.id == Percept::kHoleId) &&
         !waits_in_turn && scene.signal.s > ahead && scene.route_end.s > scene.place.s &&
         scene.speeds->at(ahead) > 0.0 && std::ranges::none_of(scene.forecasts, may_leave) &&
         std::ranges::none_of(scene.constraints, is_queue);
}

/// Whether something fast is near enough to arrive during a manoeuvre.
bool has_traffic(const Scene& scene) {
  constexpr double kManoeuvreTime = 12.0;  // s
  constexpr double kWalking = 2.0;         // m/s
  return std::ranges::any_of(scene.forecasts, [&](const Forecast& thing) {
    const double speed = norm(thing.velocity_at(0.0));
    return speed > kWalking &&
           norm(thing.frames[0].origin - scene.ego.position) < kManoeuvreTime * speed;
  });
}

bool has_second_lane(const Scene& scene) {
  return std::ranges::count(scene.route->section_at(scene.place.s).lanes(), false,
                            &Lane::oncoming) > 1;
}

bool keeps_own_side(const Scene& scene, const Vehicle& vehicle,
                    const freespace::ManoeuvreDriver& way) {
  FrenetPoint place = scene.place;
  return std::ranges::none_of(way.manoeuvre().knots(), [&](const freespace::Knot& knot) {
    place = scene.route->line.project(way.chassis().body_at(knot.pose).origin, place.s);
    const auto forbids = [&](const Constraint& each) {
      return each.kind == Constraint::Kind::kOwnSide && each.s.contains(place.s);
    };
    return is_wrong_way(vehicle, scene.route->section_at(place.s), place.d) &&
           std::ranges::any_of(scene.constraints, forbids);
  });
}

}  // namespace

Impasse::Remedy Impasse::review(const Scene& scene, const Cause& last, bool at_rest,
                                const freespace::ManoeuvreDriver* way) {
  const bool knows_ground = scene.route->mapped || scene.map != nullptr;
  if (!at_rest || !knows_ground || !is_dead_stop(scene, vehicle_, last)) {
    end();
    return Remedy::kWait;
  }
  stuck_for_ += scene.period;
  quiet_for_ = has_traffic(scene) ? 0.0 : quiet_for_ + scene.period;
  cause_ = last;
  if (stuck_for_ < patience_ + next_look_) return Remedy::kWait;
  return way == nullptr ? Remedy::kLookForWay : judge_way(scene, *way);
}

Impasse::Remedy Impasse::judge_way(const Scene& scene, const freespace::ManoeuvreDriver& way) {
  using State = freespace::ManoeuvreDriver::State;
  if (way.state() != State::kDriving && way.state() != State::kNoWay) return Remedy::kLookForWay;
  next_look_ = stuck_for_;
  problem_ = way.problem();
  if (!problem_.empty()) return Remedy::kWait;
  const bool is_lawful = keeps_own_side(scene, vehicle_, way);
  const bool has_backed_up = norm(scene.ego.position - backed_up_at_) < 2.0 * room_to_turn();
  if (vehicle_.reverse_speed > 0.0 && cause_.id && !has_backed_up &&
      (is_lawful || has_second_lane(scene))) {
    backed_up_at_ = scene.ego.position;
    return Remedy::kBackUp;
  }
  if (!is_lawful) problem_ = "there is no way but through an oncoming lane";
  return is_lawful && quiet_for_ >= patience_ ? Remedy::kManoeuvre : Remedy::kWait;
}

double Impasse::s_beyond(const Scene& scene) const {
  const double s = scene.place.s;
  const double place = cause_.place ? scene.route->line.project(*cause_.place, s).s : s;
  return std::clamp(place, s, s + 3.0 * room_to_turn()) + room_to_turn();
}

std::string_view Impasse::problem() const {
  // In units of the patience. Whoever blocks the road for less may only have stopped for a moment.
  constexpr double kForGood = 4.0;
  return stuck_for_ >= kForGood * patience_ ? problem_ : "";
}

}  // namespace wayfield
