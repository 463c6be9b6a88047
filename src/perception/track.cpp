#include "perception/track.hpp"

#include <optional>

#include "perception/tune.hpp"

namespace wayfield {
namespace {

constexpr double kVehicleSize = 1.3;  // m. Smaller things have no sides to speak of.
constexpr double kSideSigma = 0.05;   // m. Range noise and the raster's pixels.
constexpr double kLongestVehicle = 20.0;
constexpr double kWidestVehicle = 3.6;
constexpr double kTallestVehicle = 4.6;

Vec2 times(Vec2 a, Vec2 b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }

/// The direction of the edges that face the sensor, up to a quarter turn, if they agree on one.
std::optional<Vec2> box_axis(const ConvexPolygon& outline, double scale) {
  Vec2 sum;
  double total = 0.0;
  for (int i = 0; i < outline.size(); ++i) {
    const Vec2 edge = outline.after(i) - outline[i];
    if (cross(edge, outline[i]) <= 0.0) continue;
    const Vec2 doubled = times(edge, edge);
    sum += times(doubled, doubled) / squared_norm(edge);
    total += squared_norm(edge);
  }
  if (norm(sum) < std::max(0.6 * total, square(0.8 * scale))) return std::nullopt;
  return direction(0.25 * angle_of(sum));
}

/// How well the outline's extreme along `normal` marks a real side of the thing, as a sigma.
double side_sigma(const Sighting& sighting, Vec2 normal, const Viewpoint& view) {
  constexpr double kColumnStep = 0.004;  // rad
  const ConvexPolygon& outline = sighting.outline;
  const Vec2 tip = *std::ranges::max_element(outline, {}, [&](Vec2 c) { return dot(normal, c); });
  const double range = norm(tip);
  const double lead = 0.4 * view.scale;
  const bool half_seen = sighting.height.high < 0.6 * view.scale && range < view.blind_radius;
  if (half_seen || range > 0.98 * view.range) return kInfinity;

  const double sigma = kSideSigma * view.scale;
  const bool faces_sensor = dot(normal, tip) < 0.0;
  if (faces_sensor) {
    Interval face = Interval::none();
    for (const Vec2& corner : outline) {
      if (dot(normal, tip - corner) < 0.25 * view.scale) face.include(cross(normal, corner));
    }
    // Over the top of something nearer, a beam may have met the roof and not the side.
    const Vec2 middle = dot(normal, tip) * normal + face.middle() * left_of(normal);
    const bool peeking =
        sighting.height.low > 0.6 * sighting.height.high && view.skyline->hides(middle, lead);
    if (face.width() > 0.8 * view.scale) return peeking ? TUNE(PEEK, 4) * sigma : sigma;
  }
  const double sideways = cross(tip, normal) / range;
  if (view.skyline->hides_beside(tip, sideways > 0.0 ? 1 : -1, lead)) return kInfinity;
  if (faces_sensor) return sigma + kColumnStep * range * std::abs(sideways);
  // The end of a silhouette is found to a column, which is a long way along a grazing side.
  return std::abs(sideways) < 0.3 ? kInfinity
                                  : sigma + 0.5 * kColumnStep * range / square(sideways);
}

}  // namespace

Track::Track(int id, const Sighting& sighting, const Viewpoint& view)
    : id_(id),
      axis_(view.frame.rotate(
          box_axis(sighting.outline, view.scale).value_or(normalized(sighting.centre)))) {
  const double speed_sigma = sighting.radius > 0.5 * kVehicleSize * view.scale ? 15.0 : 5.0;
  filter_ = {view.frame.to_world(sighting.centre), kSideSigma * view.scale,
             (sighting.height.high < 0.6 * view.scale ? 2.0 : speed_sigma) * view.scale};
  sides_ = measure(sighting, view);
  adopt(sighting, view);
}

void Track::predict(double dt, double scale) {
  const bool steered = moving_ && vehicle_sized(scale);
  const double along = TUNE(QA, 2.5);
  const Frame2 heading{{}, normalized(filter_.velocity)};
  const Vec2 change = steered ? dt * heading.rotate(accel_) : Vec2{};
  filter_.position += 0.5 * dt * change;
  filter_.velocity += change;
  accel_ = std::max(1.0 - dt / TUNE(ADEC, 2.0), 0.0) * accel_;
  filter_.predict(dt, heading.axis, along, steered ? TUNE(QL, 2.0) : along);
  // What is not known to move stays where it was seen, whatever the filter suspects.
  if (!moving_) shape_ = shape_.placed({-dt * filter_.velocity});
}

void Track::correct(const Sighting& sighting, const Viewpoint& view) {
  align(sighting, view);
  const Sides seen = measure(sighting, view);
  const Vec2 predicted = filter_.position;
  const Vec2 predicted_velocity = filter_.velocity;
  const double old_width = std::min(size(0), size(1));
  const double old_length = std::max(size(0), size(1));
  const bool fits_along = correct_axis(0, seen, view.scale);
  const bool fits_across = correct_axis(1, seen, view.scale);

  if (moving_ && hits_ > 3) {
    // A filter that keeps being corrected the same way is lagging a bend or a brake.
    const Vec2 correction =
        Frame2{{}, normalized(filter_.velocity)}.unrotate(filter_.velocity - predicted_velocity);
    accel_ += TUNE(AGAIN, 1.5) / std::max(norm(correction), 1.0) * correction;
  }

  bool has_face = false;
  for (int i = 0; i < 4; ++i) {
    Side& side = sides_[i];
    const double offset = seen[i].offset - dot(normal(i), filter_.position - predicted);
    const double change = offset - side.offset;
    const double tolerance = 2.0 * std::min(seen[i].sigma, side.sigma) + 0.05 * view.scale;
    has_face |= std::max(seen[i].sigma, side.sigma) <= kSideSigma * view.scale;
    if (seen[i].sigma < kInfinity) {
      if (side.sigma > 2.0 * seen[i].sigma || std::abs(change) > 2.0 * seen[i].sigma + tolerance) {
        side = {offset, seen[i].sigma};
      }
    } else if (change > tolerance || side.sigma == kInfinity) {
      // A hidden part is remembered for a while.
      side = {change > 0.0 ? offset : side.offset + 0.05 * change, kInfinity};
    }
  }
  const double length = std::max(size(0), size(1));
  const double width = std::min(size(0), size(1));
  const bool same_size = std::abs(length - old_length) < 0.3 * view.scale ||
                         std::abs(width - old_width) < 0.3 * view.scale;
  const bool grounded = sighting.height.low < 0.5 * sighting.height.high;
  ++hits_;
  unseen = 0.0;
  adopt(sighting, view);
  judge_motion(fits_along && fits_across,
               has_face && same_size && grounded && vehicle_sized(view.scale), view.scale);
}

void Track::align(const Sighting& sighting, const Viewpoint& view) {
  const std::optional<Vec2> found = box_axis(sighting.outline, view.scale);
  if (!found) return;
  Vec2 axis = view.frame.rotate(*found);
  if (std::abs(dot(axis, axis_)) < std::abs(cross(axis, axis_))) axis = left_of(axis);
  if (dot(axis, axis_) < 0.0) axis = -axis;
  if (std::abs(cross(axis, axis_)) < 0.25) {
    axis_ = normalized(mix(axis_, axis, 0.6));
    return;
  }
  // Too large for a turn: the old sides were not the thing's own.
  axis_ = axis;
  for (int i = 0; i < 4; ++i) sides_[i] = {shape_.extent(normal(i)).high, kInfinity};
}

Track::Sides Track::measure(const Sighting& sighting, const Viewpoint& view) const {
  const Vec2 position = view.frame.to_local(filter_.position);
  Sides seen;
  for (int i = 0; i < 4; ++i) {
    const Vec2 outward = view.frame.unrotate(normal(i));
    seen[i] = {sighting.outline.extent(outward).high - dot(outward, position),
               side_sigma(sighting, outward, view)};
  }
  return seen;
}

/// Measures the motion along one axis from its two sides. False if that came as a surprise.
bool Track::correct_axis(int side, const Sides& seen, double scale) {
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
  if (shift.variance == kInfinity) return true;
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

  const Vec2 axis = normal(side);
  const double expected = std::sqrt(filter_.position_variance(axis) + shift.variance);
  if (std::abs(shift.amount) > 3.5 * expected + 0.1 * scale) {
    // Once is a change of shape; twice is a wrong velocity.
    if (surprises_ > 0) filter_.doubt_velocity(axis, 5.0 * scale);
    return false;
  }
  filter_.correct(axis, shift.amount, shift.variance);
  return true;
}

void Track::adopt(const Sighting& sighting, const Viewpoint& view) {
  for (int i = 0; i < 2; ++i) {
    const double off_centre = 0.5 * (sides_[i].offset - sides_[i + 2].offset);
    filter_.position += off_centre * normal(i);
    sides_[i].offset -= off_centre;
    sides_[i + 2].offset += off_centre;
  }
  shape_ = sighting.outline.placed({view.frame.origin - filter_.position, view.frame.axis});
  height_ = sighting.height.high;
  bottom_ = sighting.height.low;
}

void Track::judge_motion(bool consistent, bool clean, double scale) {
  surprises_ = consistent ? 0 : surprises_ + 1;
  const double speed = norm(filter_.velocity);
  const double sigma = std::sqrt(filter_.velocity_variance(normalized(filter_.velocity)));
  const bool fixture =
      std::max(size(0), size(1)) > kLongestVehicle * scale ||
      std::min(size(0), size(1)) > kWidestVehicle * scale || height_ > kTallestVehicle * scale ||
      // Where a ring meets a kerb there is a low mark that keeps pace with the vehicle.
      (height_ < 0.6 * scale && speed > 4.0 * scale) || height_ < 0.2 * scale;
  const bool significant = !fixture && speed > std::max(0.6 * scale, TUNE(SIG, 2.0) * sigma);
  steady_ = significant && consistent ? steady_ + 1 : 0;
  if (moving_) {
    moving_ = speed > 0.35 * scale && !(fixture && hits_ < 10) && surprises_ < 3;
  } else {
    moving_ = steady_ >= (clean && speed > 5.0 * sigma ? 1 : TUNE(STEADY, 3));
  }
}

double Track::slack(Vec2 axis, double scale) const {
  return std::min(0.4 * scale + 2.5 * std::sqrt(filter_.position_variance(axis)), 10.0 * scale);
}

double Track::reach(double scale) const {
  return 0.5 * norm({size(0), size(1)}) + norm({slack(axis_, scale), slack(left_of(axis_), scale)});
}

double Track::mismatch(const Sighting& sighting, const Viewpoint& view) const {
  const Vec2 position = view.frame.to_local(filter_.position);
  // A young track fits anything near, so an older one has the first claim.
  double cost = hits_ < 3 ? 0.5 * view.scale : 0.0;
  for (int i = 0; i < 2; ++i) {
    const Vec2 axis = view.frame.unrotate(normal(i));
    const Interval seen = sighting.outline.extent(axis);
    const double offset = std::abs(seen.middle() - dot(axis, position));
    const double gap = offset - 0.5 * (seen.width() + size(i));
    if (gap > slack(normal(i), view.scale)) return kInfinity;
    cost += offset + std::max(gap, 0.0) + 0.5 * std::abs(seen.width() - size(i));
  }
  return cost +
         0.5 * (std::abs(sighting.height.high - height_) + std::abs(sighting.height.low - bottom_));
}

bool Track::takes_in(const Sighting& sighting, const Viewpoint& view) const {
  constexpr std::array kWholeCar{5.0, 2.0};  // m along and across its motion.
  if (sighting.height.high > height_ + 1.0 * view.scale) return false;
  const Vec2 position = view.frame.to_local(filter_.position);
  const Vec2 velocity = filter_.velocity;
  const int lengthwise = std::abs(dot(axis_, velocity)) > std::abs(cross(axis_, velocity)) ? 0 : 1;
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
  return std::max(size(0), size(1)) > kVehicleSize * scale && height_ > 0.6 * scale;
}

Object Track::object(double scale) const {
  Object result;
  result.id = id_;
  const bool wide = std::max(size(0), size(1)) > 2.4 * scale ||
                    shape_.extent(left_of(normalized(velocity()))).width() > kVehicleSize * scale;
  if (moving_ && wide) result.kind = ObjectKind::kVehicle;
  result.pose = {filter_.position, moving_ ? angle_of(filter_.velocity) : 0.0};
  result.velocity = velocity();
  result.height = height_;
  result.position_covariance = filter_.position_covariance();
  result.velocity_covariance = filter_.velocity_covariance();
  return result;
}

}  // namespace wayfield
