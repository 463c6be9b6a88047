#include "prediction/pavement.hpp"

#include "prediction/lane_fit.hpp"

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

}  // namespace

bool follow_pavement(const Object& object, const RoadEdges& kerbs, Forecast& forecast) {
  const double speed = norm(object.velocity);
  const Kerb first = nearest_kerb(kerbs, object.pose.position);
  if (!first.is_behind || first.distance > kWidestPavement || !(speed < kRunning) ||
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
