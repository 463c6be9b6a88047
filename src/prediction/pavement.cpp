#include "prediction/pavement.hpp"

#include "prediction/lane_fit.hpp"
#include "prediction/precedence.hpp"
#include "road/road_edges.hpp"

namespace wayfield {
namespace {

constexpr double kWidestPavement = 6.0;  // m
constexpr double kSwaying = 0.3;         // m/s towards the road that a walk along it may have.
constexpr double kRunning = 2.5;         // m/s
constexpr int kFramesPerLook = 10;

struct Kerb {
  Vec2 outward;  ///< From its nearest point towards the person, and so away from the road.
  double distance = kInfinity;
  bool is_behind = false;
};

Kerb nearest_kerb(const RoadEdges& kerbs, Vec2 place) {
  Kerb kerb;
  double squareness = 0.0;  // At a corner two sides are as near. The one that is faced decides.
  kerbs.visit(Box::around(place, place).grown(kWidestPavement), [&](const Segment& side) {
    const Vec2 apart = place - nearest_on_segment(place, side.from, side.to);
    const double distance = norm(apart);
    if (distance > kerb.distance + 1e-9) return;
    const double aside = cross(normalized(side.to - side.from), apart);
    if (distance > kerb.distance - 1e-9 && std::abs(aside) < squareness) return;
    squareness = std::abs(aside);
    kerb = {normalized(apart), distance, aside < 0.0};
  });
  return kerb;
}

/// A crossing's ends are kerbs, even where a junction's corners are drawn as road.
bool waits_at(const Object& object, const Crossing& crossing, std::span<const SignalState> signals,
              Forecast& forecast) {
  constexpr double kToes = 0.2;    // m on the crossing.
  constexpr double kBeside = 1.0;  // m
  const Vec2 position = object.pose.position;
  const bool is_near_start =
      squared_norm(position - crossing.from) < squared_norm(position - crossing.to);
  const Vec2 end = is_near_start ? crossing.from : crossing.to;
  if (squared_norm(position - end) > square(kWidestPavement)) return false;
  const Frame2 kerb{end, normalized(end - mix(crossing.from, crossing.to, 0.5))};
  const Vec2 place = kerb.to_local(position);
  if (place.x < -kToes || std::abs(place.y) > 0.5 * crossing.width + 2.0 * kBeside) return false;
  if (norm(object.velocity) > kStandingSpeed) {
    const double nearing = -dot(kerb.axis, object.velocity);
    if (nearing < kSwaying || place.x < 0.0 ||
        light_of(signals, crossing.signal_id) != SignalColour::kRed)
      return false;
    const double arrival = std::max(place.x - 0.5 * kBeside, 0.0) / nearing;
    forecast.frame_count = Forecast::kMaxFrames;
    for (int i = 1; i < Forecast::kMaxFrames; ++i) {
      forecast.frames[i] = {position + std::min(i * Forecast::kStep, arrival) * object.velocity,
                            forecast.frames[0].axis};
    }
  }
  forecast.way_axis = left_of(kerb.axis);
  return true;
}

}  // namespace

bool follow_pavement(const Object& object, const Route& route, std::span<const SignalState> signals,
                     Forecast& forecast) {
  const double speed = norm(object.velocity);
  if (!(speed < kRunning)) return false;
  if (std::ranges::any_of(route.crossings, [&](const RouteCrossing& each) {
        return waits_at(object, each.crossing, signals, forecast);
      }))
    return true;
  const RoadEdges& kerbs = *route.outline;
  const Kerb first = nearest_kerb(kerbs, object.pose.position);
  if (!first.is_behind || first.distance > kWidestPavement ||
      -dot(first.outward, object.velocity) > kSwaying)
    return false;
  forecast.way_axis = left_of(first.outward);
  if (speed <= kStandingSpeed) return true;

  forecast.frame_count = Forecast::kMaxFrames;
  Vec2 velocity = object.velocity;
  for (int i = 1; i < Forecast::kMaxFrames; ++i) {
    const Frame2& before = forecast.frames[i - 1];
    if (i % kFramesPerLook == 1) {
      const Kerb kerb = i == 1 ? first : nearest_kerb(kerbs, before.origin);
      // They come no nearer to the road than they are, or than a stride if that is less.
      const double spare = std::max(kerb.distance - std::min(first.distance, 1.0), 0.0);
      const double nearing = -dot(kerb.outward, velocity);
      if (!kerb.is_behind && kerb.distance < kInfinity) {
        velocity = {};
      } else if (nearing * kFramesPerLook * Forecast::kStep > spare) {
        velocity += nearing * kerb.outward;
      }
    }
    forecast.frames[i] = {before.origin + Forecast::kStep * velocity, before.axis};
  }
  return true;
}

}  // namespace wayfield
