#include "planners/freespace/optimiser.hpp"

#include <utility>

#include "planners/freespace/contacts.hpp"

namespace wayfield::freespace {
namespace {

// A stage's variables are changes: of a knot, of its leg's length, and of the next knot's steering
// and squared speed. Where a leg begins, the last one is of that leg's length.
enum Variable { kX, kY, kYaw, kSteer, kEnergy, kLength, kNextSteer, kNextEnergy };

using Vector = Qp<6, 2>::Vector;
using Stage = Qp<6, 2>::Stage;

// What it costs a car to break a limit by a metre, for each second and each leg. Where it has to
// shunt, a centimetre of room is worth whole legs.
constexpr double kFirm = 20.0;
constexpr double kNarrowness = 3.0;  // What a gap of nothing adds, as a share of the time.
constexpr double kSteerPerMetre =
    1.0;                              // rad by which a step may change the steering, for its reach.
constexpr double kDamping = 0.03;     // Keeps a step to where the linearisation holds.
constexpr double kLongestStep = 1.5;  // Of the reach. The next step mends what this one overlooks.

Vector sum(const Vector& a, double scale, const Vector& b) {
  Vector result;
  for (std::size_t i = 0; i < a.size(); ++i) result[i] = a[i] + scale * b[i];
  return result;
}

Vector scaled(double scale, const Vector& a) { return sum({}, scale, a); }

/// Adds `weight * (value + slope' z)^2 / 2` to the cost.
void add_square(Stage& stage, double weight, double value, const Vector& slope) {
  stage.gradient = sum(stage.gradient, weight * value, slope);
  for (std::size_t i = 0; i < slope.size(); ++i)
    stage.hessian[i] = sum(stage.hessian[i], weight * slope[i], slope);
}

/// Demands `value + slope' z <= 0`.
void add_row(Stage& stage, double value, const Vector& slope, Penalty penalty) {
  if (stage.row_count < Qp<6, 2>::kMaxRows)
    stage.rows[stage.row_count++] = {slope, -value, penalty};
}

/// Demands `|value + slope' z| <= most + most_slope' z`.
void add_band(Stage& stage, double value, const Vector& slope, double most,
              const Vector& most_slope, Penalty penalty) {
  for (const double sign : {1.0, -1.0})
    add_row(stage, sign * value - most, sum(scaled(sign, slope), -1.0, most_slope), penalty);
}

}  // namespace

/// From one knot to the next.
struct Optimiser::Piece {
  /// A pose on it, and the derivatives of x, y and yaw.
  struct Place {
    Pose2 pose;
    std::array<Vector, 3> slopes{};
  };

  Piece(const Chassis& chassis, const Leg& whole, std::size_t k)
      : leg(whole),
        a(leg.knots[k]),
        b(leg.knots[k + 1]),
        length(sign_of(leg.gear) * (b.s - a.s)),
        curvatures{chassis.curvature_at(a.steer), chassis.curvature_at(b.steer)},
        per_steer{1.0 / chassis.wheelbase + chassis.wheelbase * square(curvatures.x),
                  1.0 / chassis.wheelbase + chassis.wheelbase * square(curvatures.y)} {}

  Pose2 pose_at(double share) const { return along_piece(a.pose, curvatures, length, share); }

  Place at(double share) const {
    Place place{pose_at(share)};
    const Vec2 chord = place.pose.position - a.pose.position;
    const double way = share * length;
    const double turn = place.pose.yaw - a.pose.yaw;
    // `heading` is the change of the chord's direction, and `yaw` that of the pose's.
    const auto set = [&](Variable variable, double heading, double yaw, Vec2 shift = {}) {
      const Vec2 move = shift + heading * left_of(chord);
      place.slopes[kX][variable] = move.x;
      place.slopes[kY][variable] = move.y;
      place.slopes[kYaw][variable] = yaw;
    };
    set(kX, 0.0, 0.0, {1.0, 0.0});
    set(kY, 0.0, 0.0, {0.0, 1.0});
    set(kYaw, 1.0, 1.0);
    set(kSteer, per_steer.x * way * (0.5 - share / 6.0), per_steer.x * way * (1.0 - share / 2.0));
    set(kNextSteer, per_steer.y * way * share / 6.0, per_steer.y * way * share / 2.0);
    set(kLength, 0.5 * turn / leg.length(), turn / leg.length(), chord / leg.length());
    return place;
  }

  const Leg& leg;
  const Knot& a;
  const Knot& b;
  double length;  ///< Negative in reverse.
  Vec2 curvatures;
  Vec2 per_steer;
};

Optimiser::Optimiser(const Chassis& chassis, const Surroundings& surroundings)
    : chassis_(chassis), surroundings_(surroundings) {}

Optimiser::Merit Optimiser::look_at(const Manoeuvre& manoeuvre, const Ends& ends, double reach) {
  reach_ = reach;
  merit_ = {
      manoeuvre.duration(chassis_, ends.steer) + chassis_.shift_cost * manoeuvre.gear_changes(),
      0.0};
  firm_ =
      kFirm * std::max(merit_.cost, 10.0) * static_cast<double>(manoeuvre.size()) / chassis_.scale;
  problem_.stages.clear();
  Knot before{ends.start, ends.steer};
  for (std::size_t index = 0; index < manoeuvre.size(); ++index) {
    const Leg leg = manoeuvre[index];
    add_turn_at_rest(before, leg);
    for (std::size_t k = 0; k + 1 < leg.knots.size(); ++k) add_piece({chassis_, leg, k});
    before = leg.knots.back();
  }
  add_goal(before, ends);
  problem_.control_horizon = static_cast<int>(problem_.stages.size());
  effort_ += 20 * static_cast<long>(problem_.stages.size());
  return merit_;
}

Optimiser::Problem::Stage& Optimiser::next_stage() { return problem_.stages.emplace_back(); }

void Optimiser::lead_to(Stage& stage, const Pose2& reached, const Knot& next) {
  const Vec2 apart = reached.position - next.pose.position;
  const double turn = wrap_angle(reached.yaw - next.pose.yaw);
  stage.offset = {apart.x, apart.y, turn};
  merit_.flaw = std::max(merit_.flaw, 4.0 * (norm(apart) + chassis_.reach() * std::abs(turn)));
  stage.dynamics[kSteer][kNextSteer] = 1.0;
  const double most = kSteerPerMetre * reach_ / chassis_.scale;
  stage.lower[kNextSteer] = std::max(-chassis_.max_steer - next.steer, -most);
  stage.upper[kNextSteer] = std::min(chassis_.max_steer - next.steer, most);
}

void Optimiser::add_turn_at_rest(const Knot& before, const Leg& leg) {
  Stage& stage = next_stage();
  for (const Variable variable : {kX, kY, kYaw}) stage.dynamics[variable][variable] = 1.0;
  lead_to(stage, before.pose, leg.knots.front());
  stage.dynamics[kLength][kNextEnergy] = 1.0;
  stage.lower[kNextEnergy] = -0.7 * leg.length();
  stage.upper[kNextEnergy] = 0.7 * leg.length() + 0.1 * reach_;
  Vector turn{};
  turn[kNextSteer] = 1.0;
  turn[kSteer] = -1.0;
  add_band(stage, leg.knots.front().steer - before.steer, turn, 0.0, {},
           {1.0 / chassis_.steer_rate});
}

void Optimiser::add_piece(const Piece& piece) {
  Stage& stage = next_stage();
  const Piece::Place end = piece.at(1.0);
  std::ranges::copy(end.slopes, stage.dynamics.begin());
  lead_to(stage, end.pose, piece.b);
  stage.dynamics[kLength][kLength] = 1.0;
  add_timing(piece, stage);
  add_contacts(piece, stage);
  const double damping =
      kDamping / (reach_ * chassis_.scale) * std::abs(piece.length) / chassis_.forward_speed;
  stage.hessian[kX][kX] += damping;
  stage.hessian[kY][kY] += damping;
  stage.hessian[kYaw][kYaw] += damping * square(chassis_.reach());
  stage.hessian[kLength][kLength] += damping;
  stage.hessian[kNextSteer][kNextSteer] += damping * square(chassis_.scale);
}

void Optimiser::add_timing(const Piece& piece, Stage& stage) const {
  const Knot& a = piece.a;
  const Knot& b = piece.b;
  const double time = time_between(a, b);
  const double length = b.s - a.s;
  Vector growth{};  // Of the time, relative to itself.
  growth[kLength] = 1.0 / piece.leg.length();
  Vector gain{};  // Of the squared speed.
  for (const auto& [variable, speed] : {std::pair{kEnergy, a.speed}, {kNextEnergy, b.speed}}) {
    if (speed == 0.0) continue;
    growth[variable] = -0.5 / (speed * (a.speed + b.speed));
    gain[variable] = variable == kEnergy ? -1.0 : 1.0;
    stage.hessian[variable][variable] += 0.05 * time / square(square(speed));
  }
  add_square(stage, time, 1.0, growth);
  if (b.speed == 0.0) {
    stage.hessian[kNextEnergy][kNextEnergy] = 1.0;
  } else {
    stage.dynamics[kEnergy][kNextEnergy] = 1.0;
    stage.lower[kNextEnergy] = -0.75 * square(b.speed);
    stage.upper[kNextEnergy] = square(chassis_.top_speed(piece.leg.gear)) - square(b.speed);
  }

  // Full acceleration, or the full steering rate, adds the reserve's share to the time.
  const double harshness = 2.0 * std::max(chassis_.reserve, 0.01) * time;
  const double most_gain = 2.0 * chassis_.accel * length;
  const double accel = (square(b.speed) - square(a.speed)) / most_gain;
  Vector longer{};
  longer[kLength] = growth[kLength];
  add_band(stage, accel, scaled(1.0 / most_gain, gain), 1.0, longer, {30.0 * time + 1.0});
  add_square(stage, harshness, accel, sum(scaled(1.0 / most_gain, gain), -accel, longer));

  const double most_turn = chassis_.steer_rate * time;
  const double rate = (b.steer - a.steer) / most_turn;
  Vector turn{};
  turn[kNextSteer] = 1.0 / most_turn;
  turn[kSteer] = -1.0 / most_turn;
  add_band(stage, rate, turn, 1.0, growth, {30.0 * time + 1.0});
  add_square(stage, harshness, rate, sum(turn, -0.5 * rate, growth));
}

void Optimiser::add_contacts(const Piece& piece, Stage& stage) {
  Contacts::Bodies bodies;
  for (int part = 0; part <= Contacts::kParts; ++part)
    bodies[part] = chassis_.body_at(piece.pose_at(1.0 * part / Contacts::kParts));
  const double wanted = chassis_.clearance - chassis_.margin;
  const Contacts contacts(chassis_, surroundings_, bodies, std::max(reach_, wanted));
  const double narrowness = 2.0 * kNarrowness * std::abs(piece.length) /
                            (chassis_.forward_speed * square(chassis_.clearance));
  // An edge that is drawn with many corners must not cost more than a straight one.
  std::array<bool, 4> sides_priced{};
  for (const Contact& contact : contacts.all()) {
    const Piece::Place place = piece.at(contact.share);
    const double turning = cross(contact.point - place.pose.position, contact.normal);
    const Vector nearing =
        sum(sum(scaled(-contact.normal.x, place.slopes[kX]), -contact.normal.y, place.slopes[kY]),
            -turning, place.slopes[kYaw]);
    merit_.flaw = std::max(merit_.flaw, -contact.gap);
    if (contact.gap < reach_) add_row(stage, -contact.gap, nearing, {firm_});
    const Vec2 local = bodies[Contacts::kParts / 2].to_local(contact.point);
    const int quarter = (local.x > 0.0 ? 2 : 0) + (local.y > 0.0 ? 1 : 0);
    if (wanted <= 0.0 || std::exchange(sides_priced[quarter], true)) continue;
    const double short_by = chassis_.clearance - contact.margin - contact.gap;
    add_row(stage, short_by, nearing, {0.0, narrowness});
    merit_.cost += 0.5 * narrowness * square(std::max(short_by, 0.0));
  }
}

void Optimiser::add_goal(const Knot& last, const Ends& ends) {
  Stage& stage = next_stage();
  const Penalty firm{3.0 * firm_};
  const Frame2 body = chassis_.body_at(last.pose);
  const Vec2 apart = body.origin - chassis_.body_at(ends.goal).origin;
  const Vec2 swing = chassis_.centre * left_of(body.axis);
  add_band(stage, apart.x, {1.0, 0.0, swing.x}, 0.0, {}, firm);
  add_band(stage, apart.y, {0.0, 1.0, swing.y}, 0.0, {}, firm);
  double flaw = norm(apart);
  if (!ends.any_heading) {
    const double turn = chassis_.reach() * wrap_angle(last.pose.yaw - ends.goal.yaw);
    add_band(stage, turn, {0.0, 0.0, chassis_.reach()}, 0.0, {}, firm);
    flaw += std::abs(turn);
  }
  merit_.flaw = std::max(merit_.flaw, 2.0 * flaw);
}

bool Optimiser::improve(Manoeuvre& manoeuvre) {
  const QpResult result =
      solver_.solve(problem_, solution_, {.max_iterations = 40, .tolerance = 1e-4});
  effort_ += 6 * static_cast<long>(problem_.stages.size()) * result.iterations;
  if (result.status == QpStatus::kInvalid || result.status == QpStatus::kInfeasible) return false;
  double farthest = 0.0;
  for (const auto& point : std::span(solution_).first(problem_.stages.size()))
    farthest = std::max(farthest, norm(Vec2{point.z[kX], point.z[kY]}) +
                                      chassis_.reach() * std::abs(point.z[kYaw]));
  const double share = std::min(kLongestStep * reach_ / (farthest + 1e-12), 1.0);
  std::size_t stage = 0;
  for (std::size_t leg = 0; leg < manoeuvre.size(); ++leg) {
    const double length = manoeuvre[leg].length();
    for (Knot& knot : manoeuvre.knots_of(leg)) {
      const Vector change = scaled(share, solution_[++stage].z);
      knot.pose = {knot.pose.position + Vec2{change[kX], change[kY]}, knot.pose.yaw + change[kYaw]};
      knot.steer = std::clamp(knot.steer + change[kSteer], -chassis_.max_steer, chassis_.max_steer);
      knot.s *= std::max(1.0 + change[kLength] / length, 0.1);
      if (knot.speed > 0.0) {
        const double energy =
            std::max(square(knot.speed) + change[kEnergy], 0.1 * square(knot.speed));
        knot.speed = std::min(std::sqrt(energy), chassis_.top_speed(manoeuvre[leg].gear));
      }
    }
  }
  manoeuvre.slow_to_limits(chassis_);
  return true;
}

}  // namespace wayfield::freespace
