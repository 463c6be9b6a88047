#include "planners/freespace/manoeuvre.hpp"

#include "perception/buffers.hpp"

namespace wayfield::freespace {
namespace {

constexpr double kVanished = 0.02;  // m, for a car

/// Between knots at top speed, m.
double usual_spacing(const Chassis& chassis) {
  constexpr double kLongestTurn = 0.28;  // rad
  return std::min(kLongestTurn / chassis.max_curvature(), 0.4 * chassis.half.x);
}

/// How far the quickest drive over `length` has come after `share` of its time.
double distance_after(const Chassis& chassis, Gear gear, double length, double share) {
  if (share > 0.5) return length - distance_after(chassis, gear, length, 1.0 - share);
  const double time = share * chassis.time_for(length, gear);
  const double speeding_up = std::min(time, chassis.top_speed(gear) / chassis.accel);
  return chassis.accel * speeding_up * (time - 0.5 * speeding_up);
}

}  // namespace

Pose2 along_piece(const Pose2& from, Vec2 curvatures, double length, double share) {
  const double way = share * length;
  const double change = share * (curvatures.y - curvatures.x);
  const double turn = way * (curvatures.x + change / 2.0);
  const double mean_heading = from.yaw + way * (curvatures.x / 2.0 + change / 6.0);
  return {from.position + way * (1.0 - square(turn) / 24.0) * direction(mean_heading),
          from.yaw + turn};
}

std::size_t Leg::index_at(double s) const {
  const auto inner = knots.subspan(1, knots.size() - 2);
  return std::ranges::upper_bound(inner, s, {}, &Knot::s) - inner.begin();
}

double Leg::speed_at(double s) const {
  const Knot* a = &knots[index_at(s)];
  const double share = std::clamp((s - a->s) / (a[1].s - a->s), 0.0, 1.0);
  return std::sqrt(mix(square(a->speed), square(a[1].speed), share));
}

Knot Leg::at(const Chassis& chassis, double s) const {
  if (s <= 0.0 || s >= length()) {
    const Knot& end = s <= 0.0 ? knots.front() : knots.back();
    const Arc beyond{chassis.curvature_at(end.steer), sign_of(gear) * (s - end.s)};
    return {after(end.pose, beyond), end.steer, 0.0, s};
  }
  const Knot* a = &knots[index_at(s)];
  const double piece = a[1].s - a->s;
  const double share = (s - a->s) / piece;
  const Vec2 curvatures{chassis.curvature_at(a->steer), chassis.curvature_at(a[1].steer)};
  return {along_piece(a->pose, curvatures, sign_of(gear) * piece, share),
          chassis.steer_for(mix(curvatures.x, curvatures.y, share)), speed_at(s), s};
}

Manoeuvre::Manoeuvre()
    : knots_(with_capacity<Knot>(kMaxKnots)), legs_(with_capacity<Span>(kMaxKnots / 4)) {}

void Manoeuvre::clear() {
  knots_.clear();
  legs_.clear();
}

template <class PoseAt>
bool Manoeuvre::add_leg(const Chassis& chassis, Gear gear, double length, double spacing,
                        PoseAt pose_at) {
  constexpr double kFewestPieces = 4.0;
  const double most_way = chassis.time_for(length, gear) * chassis.top_speed(gear);
  const auto pieces =
      static_cast<std::size_t>(std::max(std::ceil(most_way / spacing), kFewestPieces));
  if (knots_.size() + pieces + 1 > knots_.capacity()) return false;
  legs_.push_back({gear, knots_.size(), pieces + 1, length});
  const auto s_at = [&](double k) {
    return distance_after(chassis, gear, length, std::clamp(k / pieces, 0.0, 1.0));
  };
  for (std::size_t k = 0; k <= pieces; ++k) {
    // The mean curvature about a knot keeps the headings, where the steering jumps.
    const Interval about{s_at(k - 0.5), s_at(k + 0.5)};
    const double turn = wrap_angle(pose_at(about.high).yaw - pose_at(about.low).yaw);
    const double steer = chassis.steer_for(sign_of(gear) * turn / about.width());
    knots_.push_back({pose_at(s_at(k)), std::clamp(steer, -chassis.max_steer, chassis.max_steer),
                      k % pieces == 0 ? 0.0 : chassis.top_speed(gear), s_at(k)});
  }
  return true;
}

void Manoeuvre::follow(const Chassis& chassis, const Pose2& start, std::span<const Arc> arcs) {
  clear();
  Pose2 pose = start;
  for (std::size_t i = 0; i < arcs.size();) {
    Arc arc = arcs[i];
    for (++i; i < arcs.size() && arcs[i].curvature == arc.curvature && arcs[i].gear() == arc.gear();
         ++i)
      arc.length += arcs[i].length;
    const auto pose_at = [&](double s) {
      return after(pose, {arc.curvature, sign_of(arc.gear()) * s});
    };
    if (!add_leg(chassis, arc.gear(), std::abs(arc.length), usual_spacing(chassis), pose_at))
      return clear();
    pose = after(pose, arc);
  }
  slow_to_limits(chassis);
}

bool Manoeuvre::resample(const Chassis& chassis, const Manoeuvre& other, std::size_t most) {
  const auto counts = [&](std::size_t leg) {
    return other[leg].length() > kVanished * chassis.scale;
  };
  for (const double stretch : {1.0, 1.3, 1.7}) {
    clear();
    for (std::size_t first = 0, end = 0; first < other.size(); first = end) {
      end = first + 1;
      if (!counts(first)) continue;
      const Gear gear = other[first].gear;
      double length = other[first].length();
      for (; end < other.size() && (other[end].gear == gear || !counts(end)); ++end)
        length += other[end].gear == gear ? other[end].length() : 0.0;
      const auto pose_at = [&](double s) {
        Pose2 pose;
        for (std::size_t leg = first; leg < end && s >= 0.0; ++leg) {
          if (other[leg].gear != gear) continue;
          pose = other[leg].at(chassis, s).pose;
          s -= other[leg].length();
        }
        return pose;
      };
      if (!add_leg(chassis, gear, length, stretch * usual_spacing(chassis), pose_at)) return false;
    }
    if (knots_.size() <= most) break;
  }
  slow_to_limits(chassis);
  return !empty() && knots_.size() <= most;
}

void Manoeuvre::take_rest(const Chassis& chassis, const Manoeuvre& other, std::size_t first,
                          double s) {
  clear();
  for (std::size_t index = first; index < other.size(); ++index, s = 0.0) {
    const Leg leg = other[index];
    const auto pose_at = [&](double way) { return leg.at(chassis, s + way).pose; };
    if (leg.length() - s <= kVanished * chassis.scale) continue;
    if (!add_leg(chassis, leg.gear, leg.length() - s, usual_spacing(chassis), pose_at))
      return clear();
  }
}

void Manoeuvre::move_last_leg(const Pose2& from, const Pose2& to) {
  const Frame2 before = Frame2::at(from);
  const Frame2 now = Frame2::at(to);
  for (Knot& knot : knots_of(size() - 1))
    knot.pose = {now.to_world(before.to_local(knot.pose.position)),
                 knot.pose.yaw + to.yaw - from.yaw};
}

bool Manoeuvre::is_worn(const Chassis& chassis) const {
  return std::ranges::any_of(legs_, [&](const Span& leg) {
    const double length = knots_[leg.first + leg.count - 1].s;
    return length <= kVanished * chassis.scale ||
           length > 1.3 * leg.first_length + usual_spacing(chassis);
  });
}

void Manoeuvre::slow_to_limits(const Chassis& chassis) {
  for (std::size_t leg = 0; leg < size(); ++leg) {
    const std::span<Knot> knots = knots_of(leg);
    const auto reach = [&](const Knot& from, Knot& to) {
      const double gain = 2.0 * chassis.accel * std::abs(to.s - from.s);
      to.speed = std::min(to.speed, std::sqrt(square(from.speed) + gain));
    };
    const auto keep_accel = [&] {
      for (std::size_t k = 1; k < knots.size(); ++k) reach(knots[k - 1], knots[k]);
      for (std::size_t k = knots.size() - 1; k > 0; --k) reach(knots[k], knots[k - 1]);
    };
    keep_accel();
    for (std::size_t k = 1; k < knots.size(); ++k) {
      const double steering = std::abs(knots[k].steer - knots[k - 1].steer) / chassis.steer_rate;
      const double driving = time_between(knots[k - 1], knots[k]);
      if (driving >= steering) continue;
      knots[k - 1].speed *= driving / steering;
      knots[k].speed *= driving / steering;
    }
    keep_accel();
  }
}

double Manoeuvre::duration(const Chassis& chassis, double steer) const {
  double time = 0.0;
  for (std::size_t leg = 0; leg < size(); ++leg) {
    const std::span<const Knot> knots = knots_of(leg);
    time += std::abs(knots.front().steer - steer) / chassis.steer_rate;
    for (std::size_t k = 1; k < knots.size(); ++k) time += time_between(knots[k - 1], knots[k]);
    steer = knots.back().steer;
  }
  return time;
}

int Manoeuvre::gear_changes() const {
  int changes = 0;
  for (std::size_t leg = 1; leg < size(); ++leg)
    changes += legs_[leg].gear != legs_[leg - 1].gear ? 1 : 0;
  return changes;
}

}  // namespace wayfield::freespace
