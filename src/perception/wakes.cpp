#include "perception/wakes.hpp"

namespace wayfield {
namespace {

constexpr double kWakeTime = 1.0;  // s

}  // namespace

std::span<const Wake> Wakes::find(const PerceptionInput& input, std::span<const Object> tracked,
                                  const Beams& beams) {
  const Frame2 vehicle = Frame2::at(input.pose);
  wakes_.clear();
  for (const Object& object : input.objects) {
    if (moves(object, vehicle)) wakes_.push_back(wake_of(object, vehicle, 0.0));
  }
  for (const Object& object : tracked) {
    History& history = histories_[static_cast<unsigned>(object.id) % histories_.size()];
    if (history.id != object.id) history = {object.id, input.time, object.pose.position};
    if (!moves(object, vehicle)) continue;
    ++history.moving_scans;
    history.solid_scans += looks_solid(object, vehicle, beams) ? 1 : 0;
    // Beams pass between legs in some scans, and a wire's post stops them in a few.
    const bool solid = history.solid_scans >= std::max(2, history.moving_scans / 3);
    // A track may take seconds to be sure that it moves, so its first wake goes back to its start.
    const Vec2 along = normalized(object.velocity);
    const Vec2 way = object.pose.position - history.start;
    const bool straight = std::abs(cross(along, way)) < 0.5 * scale_;
    wakes_.push_back(wake_of(object, vehicle, solid && straight ? dot(along, way) : 0.0));
    wakes_.back().solid = solid;
    wakes_.back().age = input.time - history.first_seen;
    if (solid) history.start = object.pose.position;
  }
  return wakes_;
}

bool Wakes::moves(const Object& object, const Frame2& vehicle) const {
  constexpr double kLowPost = 0.7;   // m
  constexpr double kCreeping = 0.8;  // m/s. A low post that sinks out of view may seem to.
  const double speed = norm(object.velocity);
  return speed > (object.height < kLowPost * scale_ ? kCreeping * scale_ : 0.0) &&
         speed < kInfinity && !object.shape.empty() && !is_full(wakes_) &&
         norm(object.pose.position - vehicle.origin) < 1.5 * reach_ + speed * kWakeTime &&
         std::isfinite(object.pose.yaw + object.shape.area());
}

/// It is thicker than a wire or a bar, or it stops the beams.
bool Wakes::looks_solid(const Object& object, const Frame2& vehicle, const Beams& beams) const {
  constexpr double kThickestWire = 0.45;  // m, in whole pixels and with the range's noise.
  const ConvexPolygon body = object.outline().seen_from(vehicle);
  double thickness = kInfinity;
  for (int i = 0; i < body.size(); ++i)
    thickness =
        std::min(thickness, body.extent(left_of(normalized(body.after(i) - body[i]))).width());
  if (thickness > kThickestWire * scale_) return true;
  // Close by, no beam may be low enough to pass under a bar. So one must pass low beside the thing.
  const Vec2 middle = mix(body[0], body[body.size() / 2], 0.5);
  const Vec2 across = left_of(normalized(middle));
  const Interval sides = body.extent(across).grown(0.3 * scale_);
  const auto passes = [&](double aside, double share) {
    return beams.pass_through(middle + aside * across, {0.0, share * object.height});
  };
  const double post = 0.06 * scale_;  // A post stops them too, but not so far to both sides.
  return !passes(-post, 1.0) && !passes(post, 1.0) &&
         (passes(sides.low, 0.7) || passes(sides.high, 0.7));
}

Wake Wakes::wake_of(const Object& object, const Frame2& vehicle, double back) const {
  constexpr double kWakeMargin = 0.2;  // m
  constexpr double kLargeThing = 1.5;  // m^2
  const Vec2 along = vehicle.unrotate(normalized(object.velocity));
  const ConvexPolygon body = object.outline().seen_from(vehicle);
  const Interval length = body.extent(along).grown(kWakeMargin * scale_);
  const Interval width = body.extent(left_of(along)).grown(kWakeMargin * scale_);
  back = std::max({back, norm(object.velocity) * kWakeTime, scale_});
  const Vec2 middle = (length.middle() - 0.5 * back) * along + width.middle() * left_of(along);
  return {
      .outline =
          ConvexPolygon::rectangle(length.width() + back, width.width()).placed({middle, along}),
      .body = body,
      .large = body.area() > kLargeThing * square(scale_)};
}

}  // namespace wayfield
