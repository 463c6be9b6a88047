#include "pilot/indicators.hpp"

#include "road/lane_trace.hpp"

namespace wayfield {

void Indicators::show(const Scene& scene, Decision& decision) {
  constexpr double kShortestShow = 1.5;  // s
  constexpr double kAfterglow = 0.5;     // s
  const int wanted = wanted_side(scene, decision);
  shown_for_ += period_;
  unwanted_for_ = wanted == side_ ? 0.0 : unwanted_for_ + period_;
  if (wanted != side_ &&
      (side_ == 0 || (shown_for_ >= kShortestShow && unwanted_for_ >= kAfterglow))) {
    side_ = wanted;
    shown_for_ = unwanted_for_ = 0.0;
  }
  watch_for_hazard(decision);
  decision.hazard_lights = hazard_left_ > 0.0;
  decision.indicator = side_ == 0 || decision.hazard_lights ? Indicator::kOff
                       : side_ > 0                          ? Indicator::kLeft
                                                            : Indicator::kRight;
}

int Indicators::wanted_side(const Scene& scene, const Decision& decision) const {
  if (decision.cause.code == Reason::kBadInput) return side_;
  if (decision.trajectory.manoeuvre || decision.status == Status::kArrived) return 0;
  const auto asked =
      std::ranges::find(scene.constraints, Constraint::Kind::kIndicate, &Constraint::kind);
  if (asked != scene.constraints.end()) return asked->side;
  if (scene.races) return 0;
  const int move = side_of_move(scene, decision.trajectory);
  return move != 0 ? move : side_of_turn(scene);
}

int Indicators::side_of_turn(const Scene& scene) const {
  constexpr double kNoticeTime = 3.0;  // s
  constexpr double kNoticeWay = 30.0;  // m, for a car.
  const double s = scene.place.s;
  const auto turn = std::ranges::find_if(turns_, [&](const auto& each) { return each.s.high > s; });
  if (turn == turns_.end() || s < turn->earliest) return 0;
  const double notice = std::max(kNoticeTime * scene.ego.speed, kNoticeWay * vehicle_.scale());
  // Braking shortens the notice, and must not switch it off again.
  const double slack = turn->side == side_ ? 1.5 : 1.0;
  return turn->s.low - s - 0.5 * vehicle_.length < slack * notice ? turn->side : 0;
}

/// A move counts if it is one both from the lane and from the line, of which either may wander.
int Indicators::side_of_move(const Scene& scene, const Trajectory& trajectory) const {
  constexpr double kBeginning = 0.7;  // Of the vehicle's width.
  constexpr double kEnding = 0.25;
  FrenetPoint end = scene.place;
  for (std::size_t k = 0; k < trajectory.states.size(); k += 5)
    end = scene.route->line.project(trajectory.states[k].position, end.s);
  const double from_lane = end.d - LaneTrace(*scene.route, scene.place).move_to(end.s);
  const double from_line = end.d - scene.place.d;
  for (const int side : {1, -1}) {
    const double least = (side == side_ ? kEnding : kBeginning) * vehicle_.width;
    if (std::min(side * from_lane, side * from_line) > least) return side;
  }
  return 0;
}

void Indicators::watch_for_hazard(const Decision& decision) {
  constexpr double kEmergency = 2.0;  // Times the comfortable braking.
  constexpr double kSteady = 0.25;    // s
  constexpr double kLingering = 3.0;  // s
  const double hard = std::min(kEmergency * vehicle_.comfort_brake, 0.8 * vehicle_.max_brake);
  const bool brakes_hard = decision.beyond_comfort && decision.command.accel < -hard;
  const bool alarmed = brakes_hard || decision.cause.code == Reason::kBadInput ||
                       decision.cause.code == Reason::kNoWay;
  alarmed_for_ = alarmed ? alarmed_for_ + period_ : 0.0;
  const bool renews = alarmed_for_ >= kSteady || (alarmed && hazard_left_ > 0.0);
  hazard_left_ = renews ? kLingering : std::max(hazard_left_ - period_, 0.0);
}

}  // namespace wayfield
