#include "rules/blind_corner_rule.hpp"

#include <algorithm>
#include <optional>

#include "prediction/standing.hpp"

namespace wayfield {
namespace {

constexpr double kHidingHeight = 1.75;   // m. Over a car, a walker's head shows.
constexpr double kHidingWidth = 0.8;     // m. A pole or a trunk hides nobody for long.
constexpr double kRunnerSpeed = 2.5;     // m/s
constexpr double kNoticing = 0.4;        // s until a new track is known to move, and brakes bite.
constexpr double kFastestStreet = 20.0;  // m/s. Under a higher limit nobody is expected on foot.

/// What one thing covers in the route's frame.
struct Screen {
  Interval s = Interval::none();
  Interval d = Interval::none();

  void include(const Situation& now, const Forecast& piece) {
    const Frame2& frame = piece.frames[0];
    const LinePoint own = now.route.line.at(now.s);
    const double ahead = dot(own.tangent, frame.origin - own.position);
    if (!now.in_sight().grown(piece.radius).contains(now.s + ahead)) return;
    const FrenetPoint place = now.route.line.project(frame.origin, now.s + ahead);
    const Vec2 along = frame.unrotate(now.route.line.at(place.s).tangent);
    for (const Vec2 corner : piece.shape) {
      s.include(place.s + dot(along, corner));
      d.include(place.d + cross(along, corner));
    }
  }
};

/// Between the vehicle's side and the screen, at the vehicle's present offset or, if that is more,
/// in the nearest lane that leads past.
double gap_in_passing(const Situation& now, const Screen& screen) {
  const auto gap_at = [&](double offset) {
    return std::max(screen.d.distance(offset) - 0.5 * now.vehicle.width, 0.0);
  };
  double gap = 0.0;
  double shift = kInfinity;
  for (const Lane& lane : now.route.section_at(screen.s.high).lanes()) {
    if (gap_at(lane.centre) == 0.0 || std::abs(lane.centre - now.d) > shift) continue;
    shift = std::abs(lane.centre - now.d);
    gap = gap_at(lane.centre);
  }
  return std::max(gap, gap_at(now.d));
}

/// The worst runner appears so as just to meet the vehicle's front, were it not to brake. The time
/// that they take to cross the gap, less the time to notice them, is what there is to brake in.
std::optional<Constraint> caution_for(const Situation& now, const Screen& screen, int id) {
  const Vehicle& vehicle = now.vehicle;
  if (screen.s.high < now.front() || screen.d.width() < kHidingWidth * vehicle.scale())
    return std::nullopt;
  const double limit = now.route.section_at(screen.s.high).speed_limit;
  if (limit > kFastestStreet && limit < kInfinity) return std::nullopt;

  const double delay = kNoticing + vehicle.actuator_delay + vehicle.actuator_lag;
  const double brake = std::min(vehicle.max_brake, vehicle.grip);
  const double shed = brake * std::max(gap_in_passing(now, screen) / kRunnerSpeed - delay, 0.0);
  const double speed = shed + std::hypot(shed, now.rules.blind_corner_speed);
  if (speed >= std::min(limit, kFastestStreet)) return std::nullopt;

  // From further off, the vehicle stops in time for whoever appears.
  const double corner = screen.s.high - 0.5 * vehicle.length;
  const double stop = speed * delay + square(speed) / (2.0 * brake);
  const Vec2 place = now.route.line.to_world({screen.s.high, screen.d.clamp(now.d)});
  return Constraint{Constraint::Kind::kCaution,
                    {corner - stop, corner},
                    speed,
                    {Reason::kBlindCorner, id, place},
                    0.6 * vehicle.comfort_brake};
}

}  // namespace

void BlindCornerRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  // Where followers do not react, slowing has its own danger.
  if (!now.rules.traffic_reacts) return;
  const std::size_t first = constraints.size();
  // The pieces of one thing come in a row.
  for (auto piece = now.forecasts.begin(); piece != now.forecasts.end();) {
    const int id = piece->id;
    Screen screen;
    for (; piece != now.forecasts.end() && piece->id == id; ++piece) {
      if (piece->height > kHidingHeight * now.vehicle.scale() && stands_for_good(*piece) &&
          piece->kind != ObjectKind::kPedestrian)
        screen.include(now, *piece);
    }
    const std::optional<Constraint> caution = caution_for(now, screen, id);
    if (!caution) continue;
    const std::span kept = std::span(constraints).subspan(first);
    if (kept.size() < kMostCorners) {
      constraints.push_back(*caution);
      continue;
    }
    Constraint& farthest =
        *std::ranges::max_element(kept, {}, [](const Constraint& each) { return each.s.low; });
    if (caution->s.low < farthest.s.low) farthest = *caution;
  }
}

}  // namespace wayfield
