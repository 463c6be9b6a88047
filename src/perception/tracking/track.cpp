#include "perception/tracking/track.hpp"

namespace wayfield {
namespace {

constexpr double kVehicleSize = 1.3;       // m. Smaller things have no sides to speak of.
constexpr std::array kWholeCar{5.0, 2.0};  // m along and across its motion.
constexpr double kAccelSigma = 2.5;        // m/s^2. Brisk driving.
constexpr double kWalkingSigma = 1.0;      // m/s^2
constexpr double kTurnSigma = 0.5;         // rad/s, beyond the estimated turn.
constexpr double kLongestVehicle = 20.0;
constexpr double kWidestVehicle = 3.6;
constexpr double kTallestVehicle = 4.6;

}  // namespace

Track::Track(int id, const Sighting& sighting, const Viewpoint& view) : id_(id) {
  const BoxAxis found = box_axis(sighting, view.scale);
  axis_variance_ = std::min(found.variance, 1.0);
  const Vec2 axis =
      view.frame.rotate(found.variance < kInfinity ? found.axis : normalized(sighting.centre));
  filter_ = {view.frame.to_world(sighting.centre), axis, kSideSigma * view.scale, 0.0};
  sides_ = measure(sighting, view);
  // A small thing is slow, unless it is the visible part of a vehicle.
  const bool whole = std::ranges::count(sides_, kInfinity, &Side::sigma) < 2 && !sighting.floats();
  const bool small = whole && sighting.radius < 0.5 * kVehicleSize * view.scale;
  const double speed_sigma = sighting.height.high < 0.6 * view.scale ? 2.0 : (small ? 5.0 : 13.0);
  for (int i = 0; i < 2; ++i) filter_.along(i).doubt(AxisFilter::kSpeed, speed_sigma * view.scale);
  for (int i = 0; i < 4; ++i) shown_[i] = sides_[i].offset;
  adopt(sighting, view);
}

void Track::predict(double dt, double scale) {
  if (resting_) return;
  axis_variance_ += square(kTurnSigma * dt);
  if (moving_ && !person_sized(scale)) {
    shape_ = shape_.placed({{}, filter_.drive(dt, scale)});
    return;
  }
  filter_.wander(dt, person_sized(scale) ? kWalkingSigma : kAccelSigma);
  // What is not known to move stays where it was seen, whatever the filter suspects.
  if (!moving_) shape_ = shape_.placed({-dt * filter_.velocity});
}

void Track::correct(const Sighting& sighting, const Viewpoint& view) {
  align(sighting, view);
  const bool was_person = hits_ > 3 && person_sized(view.scale);
  const Sides seen = measure(sighting, view);
  const Vec2 predicted = filter_.position;
  const double old_width = width();
  const double old_length = length();
  const std::array fits{correct_axis(0, seen, view.scale), correct_axis(1, seen, view.scale)};

  bool has_face = false;
  for (int i = 0; i < 4; ++i) {
    Side& side = sides_[i];
    const double offset = seen[i].offset - dot(normal(i), filter_.position - predicted);
    // One scan that has joined a person to a neighbour leaves no memory of it.
    if (offset < side.offset - 0.5 * leaps_[i]) side.offset -= leaps_[i];
    const double change = offset - side.offset;
    leaps_[i] = was_person && change > 0.5 * view.scale ? change : 0.0;
    shown_[i] = offset;
    const double tolerance = 2.0 * std::min(seen[i].sigma, side.sigma) + 0.05 * view.scale;
    has_face |= std::max(seen[i].sigma, side.sigma) <= kSideSigma * view.scale;
    if (seen[i].sigma < kInfinity) {
      if (side.sigma > 2.0 * seen[i].sigma || std::abs(change) > 2.0 * seen[i].sigma + tolerance) {
        side = {offset, seen[i].sigma};
      }
    } else if (change > tolerance || side.sigma == kInfinity) {
      // A hidden part is remembered for a while.
      const double kept = std::min(side.offset + 0.05 * change, offset + kWholeCar[0] * view.scale);
      side = {std::max(offset, kept), kInfinity};
    }
  }
  const bool same_size = std::abs(length() - old_length) < 0.3 * view.scale ||
                         std::abs(width() - old_width) < 0.3 * view.scale;
  const bool grounded = sighting.height.low < 0.5 * sighting.height.high;
  ++hits_;
  unseen = 0.0;
  resting_ = false;
  adopt(sighting, view);
  judge_motion(fits, has_face && same_size && grounded && vehicle_sized(view.scale), view);
}

void Track::align(const Sighting& sighting, const Viewpoint& view) {
  BoxAxis found = box_axis(sighting, view.scale);
  const bool shown = found.variance < kInfinity;
  if (shown) {
    found.axis = view.frame.rotate(found.axis);
  } else if (drives(view.scale)) {
    constexpr double kSlip = 0.05;  // rad
    const Vec2 course = normalized(filter_.velocity);
    const double sideways = filter_.variance(AxisFilter::kSpeed, left_of(course));
    found = {course, sideways / squared_norm(filter_.velocity) + square(kSlip)};
  } else {
    return;
  }
  const Vec2 old = filter_.axis(0);
  Vec2& axis = found.axis;
  if (std::abs(dot(axis, old)) < std::abs(cross(axis, old))) axis = left_of(axis);
  if (dot(axis, old) < 0.0) axis = -axis;
  if (square(cross(axis, old)) < std::max(square(0.25), 4.0 * found.variance)) {
    const double gain = axis_variance_ / (axis_variance_ + found.variance);
    axis_variance_ *= 1.0 - gain;
    filter_.turn_axes(normalized(mix(old, axis, gain)));
    if (shown && drives(view.scale)) correct_course(found, view.scale);
    return;
  }
  // Too large for a turn: the old sides were not the thing's own.
  axis_variance_ = found.variance;
  filter_.turn_axes(axis);
  for (int i = 0; i < 4; ++i) {
    shown_[i] = shape_.extent(normal(i)).high;
    sides_[i] = {shown_[i], kInfinity};
  }
}

/// A vehicle goes where it points, which shows a turn well before its place does.
void Track::correct_course(const BoxAxis& shown, double scale) {
  const int across = 1 - filter_.lengthwise();
  const double slip = dot(across == 0 ? shown.axis : left_of(shown.axis), filter_.velocity);
  const double variance = square(0.1 * scale) + squared_norm(filter_.velocity) * shown.variance;
  if (square(slip) < 16.0 * (variance + filter_.along(across).widest_variance(AxisFilter::kSpeed)))
    filter_.correct(across, AxisFilter::kSpeed, -slip, variance);
}

Track::Sides Track::measure(const Sighting& sighting, const Viewpoint& view) const {
  const Vec2 position = view.frame.to_local(filter_.position);
  const SideFinder finder(sighting, view);
  Sides seen;
  for (int i = 0; i < 4; ++i) {
    const Vec2 outward = view.frame.unrotate(normal(i));
    const Vec2 tip = finder.tip(outward);
    seen[i] = {dot(outward, tip - position), finder.sigma(tip, outward)};
  }
  return seen;
}

/// Measures the motion along one axis from its two sides.
Track::Fit Track::correct_axis(int side, const Sides& seen, double scale) {
  struct Shift {
    double amount;
    double variance;
  };
  const auto shift_of = [&](int i, double sign) {
    return Shift{sign * (seen[i].offset - sides_[i].offset),
                 square(std::max(seen[i].sigma, sides_[i].sigma))};
  };
  Shift shift = shift_of(side, 1.0);
  Shift other = shift_of(side + 2, -1.0);
  if (other.variance < shift.variance) std::swap(shift, other);
  if (shift.variance == kInfinity) {
    // With no side in plain view, it has moved at least as far as both ends of what shows.
    const double forth = seen[side].offset - shown_[side];
    const double back = shown_[side + 2] - seen[side + 2].offset;
    const double least = std::clamp(0.0, std::min(forth, back), std::max(forth, back));
    const double sigma = (moving_ ? 0.2 : 0.3) * scale + 0.3 * std::abs(forth - back);
    filter_.correct(side, AxisFilter::kPlace, least, square(sigma));
    return Fit::kRough;
  }
  if (other.variance < 16.0 * shift.variance) {
    const double both = shift.variance + other.variance;
    if (square(shift.amount - other.amount) < 4.0 * both) {
      shift.amount = mix(shift.amount, other.amount, shift.variance / both);
    } else {  // It grew or shrank: believe the side that tells of less change.
      const double disagreement = square(0.25 * (shift.amount - other.amount));
      if (std::abs(other.amount) < std::abs(shift.amount)) shift = other;
      shift.variance += std::min(disagreement, square(0.2 * scale));
    }
  }

  AxisFilter& axis = filter_.along(side);
  const double expected = std::sqrt(axis.widest_variance(AxisFilter::kPlace) + shift.variance);
  if (std::abs(shift.amount) > 3.5 * expected + 0.1 * scale) {
    // Once is a change of shape; twice is a wrong velocity.
    if (surprises_ > 0) axis.doubt(AxisFilter::kSpeed, 5.0 * scale);
    return Fit::kSurprise;
  }
  filter_.correct(side, AxisFilter::kPlace, shift.amount, shift.variance);
  return Fit::kBySide;
}

void Track::adopt(const Sighting& sighting, const Viewpoint& view) {
  for (int i = 0; i < 2; ++i) {
    const double off_centre = 0.5 * (sides_[i].offset - sides_[i + 2].offset);
    filter_.position += off_centre * normal(i);
    sides_[i].offset -= off_centre;
    sides_[i + 2].offset += off_centre;
    shown_[i] -= off_centre;
    shown_[i + 2] += off_centre;
  }
  shape_ = sighting.outline.placed({view.frame.origin - filter_.position, view.frame.axis});
  height_ = sighting.height.high;
  bottom_ = sighting.height.low;
}

/// Whether it stands where an earlier scan saw through, or this scan sees through where it stood.
/// A patch of light that wanders over a hedge does neither.
bool Track::changed_places(const Viewpoint& view) const {
  const double margin = 0.4 * view.scale;
  const Vec2 heading = normalized(filter_.velocity);
  const auto [rear, front] =
      std::ranges::minmax(shape_, {}, [&](Vec2 c) { return dot(heading, c); });
  const Vec2 middle = 0.5 * (rear + front);
  const Vec2 lead = filter_.position + front +
                    std::min(0.3, 0.2 * view.scale / norm(front - middle)) * (middle - front);
  const Vec2 tail = filter_.position + rear +
                    std::min(0.3, 0.2 * view.scale / norm(front - middle)) * (middle - rear);
  return std::ranges::any_of(view.past, [&](const PastView& past) {
    if (past.age * norm(filter_.velocity) < 0.3 * view.scale || past.age > 1.0) return false;
    const auto stood_at = [&](Vec2 place) {
      const Vec2 then = past.frame.to_local(place);
      return std::abs(past.skyline.range_at(then) - norm(then)) < 2.0 * margin;
    };
    const Vec2 travel = past.age * filter_.velocity;
    return (stood_at(lead - travel) || stood_at(tail - travel)) &&
           (past.skyline.is_clear(past.frame.to_local(lead), margin) ||
            view.sightings->skyline().is_clear(view.frame.to_local(tail - travel), margin));
  });
}

void Track::judge_motion(std::array<Fit, 2> fits, bool clean, const Viewpoint& view) {
  const bool consistent = fits[0] != Fit::kSurprise && fits[1] != Fit::kSurprise;
  const double scale = view.scale;
  const double speed = norm(filter_.velocity);
  const double sigma =
      std::sqrt(filter_.variance(AxisFilter::kSpeed, normalized(filter_.velocity)));
  const bool low = height_ < 0.6 * scale;
  const double aside =
      view.road.mapped() ? view.road.distance_to(view.frame.to_local(filter_.position)) : 0.0;
  // The lit part of a wall slides along it as the vehicle moves. A lorry that makes for the road
  // shows its front too, and so is not this thin.
  const bool wall = aside > 2.0 * scale && height_ > 2.5 * scale && width() < 0.55 * scale;
  // Where a ring meets a kerb or a bank there is a low mark that keeps pace with the vehicle.
  const bool fixture = wall || length() > kLongestVehicle * scale ||
                       width() > kWidestVehicle * scale || height_ > kTallestVehicle * scale ||
                       (low && speed > 2.0 * scale) || height_ < 0.2 * scale;
  // Someone stepping off a kerb is slow, and there is no time to wait for proof.
  const bool person = person_sized(scale);
  const bool significant = !fixture && (person ? speed > std::max(0.25 * scale, 1.5 * sigma)
                                               : speed > std::max(0.6 * scale, 2.0 * sigma));
  // What shows of a row of parked cars slides along it, so only a side is evidence, and a single
  // column of returns has none. On the road it is the graver error to take traffic for standing.
  const bool on_road = view.road.mapped() && aside == 0.0;
  const double shown = std::max(shown_[0] + shown_[2], shown_[1] + shown_[3]);
  const bool column = shown < kColumnStep * norm(filter_.position - view.frame.origin);
  const bool by_side = !column && fits[filter_.lengthwise()] == Fit::kBySide;
  const bool evident = significant && consistent && (by_side || on_road);
  surprises_ = consistent ? 0 : surprises_ + 1;
  steady_ = evident || (moving_ && significant && consistent) ? steady_ + 1 : 0;
  proof_ = 0.85 * proof_ + (evident && !low && changed_places(view) ? 1.0 : 0.0);

  // Traffic that is half hidden gives no proof, but goes on steadily, and mostly on the road.
  const bool fast = !low && speed > 3.0 * scale && speed > 4.0 * sigma;
  const bool traffic = on_road && (fast || (vehicle_sized(scale) && speed > 3.0 * sigma));
  const bool persistent = (person && steady_ >= (speed > 3.0 * sigma ? 2 : 3)) ||
                          (traffic && steady_ >= 3) || ((low || fast) && steady_ >= 7);
  if (drives(scale) && proof_ > 2.0) course_ = normalized(filter_.velocity);
  if (moving_) {
    const bool doubted = hits_ < 10 ? fixture : proof_ < 0.15 && !on_road && steady_ == 0;
    moving_ = speed > (person ? 0.2 : 0.35) * scale && surprises_ < 3 && !doubted;
  } else {
    moving_ = persistent || (significant && proof_ > (clean && speed > 5.0 * sigma ? 0.9 : 2.3));
  }
}

Track::Gate Track::gate(const Viewpoint& view) const {
  const auto slack = [&](int i) {
    const double sigma = std::sqrt(filter_.along(i).variance(AxisFilter::kPlace));
    return std::min(0.4 * view.scale + 2.5 * sigma, 10.0 * view.scale);
  };
  const Vec2 axis = view.frame.unrotate(filter_.axis(0));
  const Vec2 slacks{slack(0), slack(1)};
  return {view.frame.to_local(filter_.position),
          {axis, left_of(axis)},
          {slacks.x, slacks.y},
          0.5 * norm({size(0), size(1)}) + norm(slacks),
          view.scale};
}

double Track::mismatch(const Sighting& sighting, const Gate& gate) const {
  // What steps out beside a mark on the kerb must not inherit that it stands.
  if (height_ < 0.2 * gate.scale && sighting.height.high > 0.6 * gate.scale) return kInfinity;
  for (int i = 0; i < 2; ++i) {
    const double offset = std::abs(dot(gate.axes[i], sighting.centre - gate.position));
    if (offset - sighting.radius - 0.5 * size(i) > gate.slack[i]) return kInfinity;
  }
  // A young track fits anything near, so an older one has the first claim.
  double cost = hits_ < 3 ? 0.5 * gate.scale : 0.0;
  for (int i = 0; i < 2; ++i) {
    const Interval seen = sighting.outline.extent(gate.axes[i]);
    const double offset = std::abs(seen.middle() - dot(gate.axes[i], gate.position));
    const double gap = offset - 0.5 * (seen.width() + size(i));
    if (gap > gate.slack[i]) return kInfinity;
    cost += offset + std::max(gap, 0.0) + 0.5 * std::abs(seen.width() - size(i));
  }
  return cost +
         0.5 * (std::abs(sighting.height.high - height_) + std::abs(sighting.height.low - bottom_));
}

bool Track::takes_in(const Sighting& sighting, const Viewpoint& view) const {
  if (!Interval{0.4 * view.scale, height_ + view.scale}.contains(sighting.height.high))
    return false;
  const Vec2 position = view.frame.to_local(filter_.position);
  const int lengthwise = filter_.lengthwise();
  for (int i = 0; i < 2; ++i) {
    const Vec2 axis = view.frame.unrotate(normal(i));
    const double hidden = std::max(kWholeCar[i == lengthwise ? 0 : 1] * view.scale - size(i), 0.0);
    const auto reach_of = [&](int side) {
      const bool open = sides_[side].sigma > 3.0 * kSideSigma * view.scale;
      return sides_[side].offset + (i == lengthwise ? 1.0 : 0.4) * view.scale +
             (open ? hidden : 0.0);
    };
    const Interval seen = sighting.outline.extent(axis);
    const double middle = dot(axis, position);
    if (seen.high > middle + reach_of(i) || seen.low < middle - reach_of(i + 2)) return false;
  }
  return true;
}

bool Track::vehicle_sized(double scale) const {
  return length() > kVehicleSize * scale && height_ > 0.6 * scale;
}

bool Track::drives(double scale) const {
  return moving_ && vehicle_sized(scale) && norm(filter_.velocity) > 2.0 * scale;
}

bool Track::person_sized(double scale) const {
  const bool on_foot = norm(filter_.velocity) < 3.5 * scale;  // A sliver of a passing car does not.
  return on_foot && length() < scale && bottom_ < 0.5 * height_ &&
         Interval{0.9 * scale, 2.2 * scale}.contains(height_);
}

ConvexPolygon Track::outline(double scale) const {
  // A box of any other size holds a neighbour too.
  const bool alone = width() < 2.7 * scale && (length() < 5.8 * scale || height_ > 2.2 * scale);
  if (!drives(scale) || !alone) return shape_.placed({filter_.position});
  // Drawn in, so that an error of its direction does not make it wider than what is seen.
  const auto side = [&](int i) {
    return std::max(sides_[i].offset - 0.15 * scale, 0.0) * normal(i);
  };
  std::array<Vec2, ConvexPolygon::kMaxCorners + 4> corners;
  auto* end = std::ranges::copy(shape_, corners.begin()).out;
  for (int i = 0; i < 4; ++i) *end++ = side(i) + side((i + 1) % 4);
  return ConvexPolygon::hull_of({corners.begin(), end}).placed({filter_.position});
}

Object Track::object(double scale) const {
  Object result;
  result.id = id_;
  if (moving_) {
    const double across = shape_.extent(left_of(normalized(filter_.velocity))).width();
    if (length() > 2.4 * scale || across > kVehicleSize * scale) result.kind = ObjectKind::kVehicle;
    result.accel = filter_.accel_along();
    result.yaw_rate = filter_.yaw_rate(scale);
  }
  // A post of a person's size is taken for one who may step out.
  const bool upright = hits_ > 1 && height_ > 1.15 * scale && length() > 0.25 * scale;
  if ((moving_ || upright) && person_sized(scale)) result.kind = ObjectKind::kPedestrian;
  result.pose = {filter_.position, moving_ ? angle_of(filter_.velocity) : 0.0};
  // One that has halted is still a vehicle, behind which others will queue.
  if (!moving_ && course_ != Vec2{} && vehicle_sized(scale)) {
    result.kind = ObjectKind::kVehicle;
    result.pose.yaw = angle_of(course_);
  }
  result.velocity = velocity();
  result.height = height_;
  result.position_covariance = filter_.covariance(AxisFilter::kPlace);
  result.velocity_covariance = filter_.covariance(AxisFilter::kSpeed);
  return result;
}

}  // namespace wayfield
