#include "prediction/walkers.hpp"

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

/// A lidar's track has no kind, so a small one that moves is taken for a person.
bool may_be_on_foot(const Object& object) {
  constexpr double kPersonRadius = 0.7;  // m
  return object.kind == ObjectKind::kPedestrian ||
         (object.kind == ObjectKind::kUnknown && norm(object.velocity) > kStandingSpeed &&
          object.shape.radius() < kPersonRadius);
}

void follow_kerb(const Object& object, const RoadEdges& kerbs, const Kerb& first,
                 Forecast& forecast) {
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
}

/// Walks to one place and on to another, and stays there.
void walk(double speed, Vec2 first, Vec2 last, Forecast& forecast) {
  const Frame2 start = forecast.frames[0];
  const double to_first = norm(first - start.origin) + 1e-9;
  const double to_last = norm(last - first) + 1e-9;
  forecast.frame_count = Forecast::kMaxFrames;
  for (int i = 1; i < Forecast::kMaxFrames; ++i) {
    const double way = i * Forecast::kStep * speed;
    forecast.frames[i] = {way < to_first
                              ? mix(start.origin, first, way / to_first)
                              : mix(first, last, std::min((way - to_first) / to_last, 1.0)),
                          start.axis};
  }
}

/// How a person stands to a crossing. Its frame begins at one kerb, and points to the other.
struct Bearing {
  const Crossing* crossing = nullptr;
  Frame2 frame;
  double length = 0.0;
  Vec2 place;
  Vec2 entry;  ///< The nearest point on it.
  double distance = kInfinity;
};

/// From the kerb that the person comes from.
Bearing bearing_of(const Object& object, const Crossing& crossing) {
  const Vec2 along = crossing.to - crossing.from;
  const double share = dot(object.pose.position - crossing.from, along) / squared_norm(along);
  const bool is_on_way = Interval{0.0, 1.0}.contains(share) &&
                         std::abs(dot(object.velocity, along)) > kSwaying * norm(along);
  const bool forwards = is_on_way ? dot(object.velocity, along) > 0.0 : share < 0.5;
  Bearing bearing{&crossing,
                  {forwards ? crossing.from : crossing.to, normalized(forwards ? along : -along)},
                  norm(along)};
  bearing.place = bearing.frame.to_local(object.pose.position);
  bearing.entry = {std::clamp(bearing.place.x, 0.0, bearing.length),
                   std::clamp(bearing.place.y, -0.5 * crossing.width, 0.5 * crossing.width)};
  bearing.distance = norm(bearing.entry - bearing.place);
  return bearing;
}

}  // namespace

void Walkers::prepare(const Route& route, double progress, std::span<const SignalState> signals) {
  constexpr double kNear = 90.0;  // m
  kerbs_ = route.map ? route.outline.get() : nullptr;
  signals_ = signals;
  crossings_.clear();
  if (kerbs_ == nullptr) return;
  const Vec2 centre = route.line.at(progress + 0.3 * kNear).position;
  for (const Crossing& crossing : route.map->features().crossings) {
    if (squared_norm(crossing.from - centre) < square(kNear) && crossings_.size() < kMostCrossings)
      crossings_.push_back(&crossing);
  }
}

bool Walkers::add(const Object& object, Forecast& forecast) const {
  const double speed = norm(object.velocity);
  if (kerbs_ == nullptr || !may_be_on_foot(object) || !(speed < kRunning)) return false;
  const Kerb kerb = nearest_kerb(*kerbs_, object.pose.position);
  const bool on_pavement = kerb.is_behind && kerb.distance <= kWidestPavement &&
                           -dot(kerb.outward, object.velocity) <= kSwaying;
  if (use_crossing(object, on_pavement, forecast)) return true;
  if (!on_pavement) return false;
  forecast.keeps_to = Forecast::Way::kPavement;
  if (speed > kStandingSpeed) follow_kerb(object, *kerbs_, kerb, forecast);
  return true;
}

/// A crossing's ends are kerbs, even where a junction's corners are drawn as road.
bool Walkers::use_crossing(const Object& object, bool on_pavement, Forecast& forecast) const {
  constexpr double kToes = 0.2;         // m on the crossing, of one who has not stepped out.
  constexpr double kWaitingArea = 3.0;  // m from an end.
  constexpr double kOffTheRoad = 0.6;   // m beyond an end, where one halts.
  const double speed = norm(object.velocity);
  const bool stands = speed <= kStandingSpeed;
  Bearing best;
  for (const Crossing* crossing : crossings_) {
    const Bearing bearing = bearing_of(object, *crossing);
    if (bearing.distance >= std::min(best.distance, kWaitingArea)) continue;
    const Vec2 course = bearing.frame.unrotate(object.velocity);
    const bool is_at_end = bearing.place.x < kToes;
    const bool crosses = course.x > 0.5 * speed && (is_at_end || bearing.distance < kOffTheRoad);
    const bool comes = dot(course, bearing.entry - bearing.place) > 0.5 * speed * bearing.distance;
    if (stands ? is_at_end : crosses || (is_at_end && comes && !on_pavement)) best = bearing;
  }
  if (best.crossing == nullptr) return false;
  const bool waits = best.place.x < kToes &&
                     (stands || light_of(signals_, best.crossing->signal_id) == SignalColour::kRed);
  forecast.keeps_to = waits ? Forecast::Way::kPavement : Forecast::Way::kCrossing;
  if (stands) return true;
  const double first = waits ? std::max(best.place.x, -kOffTheRoad) : best.entry.x;
  const double last = waits ? first : best.length + kOffTheRoad;
  const double aside = best.place.x < 0.0 ? best.entry.y : best.place.y;
  walk(speed, best.frame.to_world({first, aside}), best.frame.to_world({last, aside}), forecast);
  return true;
}

}  // namespace wayfield
