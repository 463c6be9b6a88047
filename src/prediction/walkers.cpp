#include "prediction/walkers.hpp"

#include "prediction/lane_fit.hpp"
#include "road/road_edges.hpp"

namespace wayfield {
namespace {

constexpr double kWidestPavement = 6.0;  // m
constexpr double kSwaying = 0.3;         // m/s towards the road that a walk along it may have.
constexpr double kSidestep = 0.55;       // The same as a share of the pace, in passing another.
constexpr double kRunning = 2.5;         // m/s
constexpr double kOffTheRoad = 0.6;      // m from a kerb, where one halts.
constexpr double kWaitingArea = 2.0;     // m from a crossing's end.
constexpr double kApproach = 8.0;  // m, within which one who makes for the road means the crossing.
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

/// Walks to `end`, and stays there.
void walk(double speed, Vec2 end, Forecast& forecast) {
  const Frame2 start = forecast.frames[0];
  const double share = Forecast::kStep * speed / (norm(end - start.origin) + 1e-9);
  forecast.frame_count = Forecast::kMaxFrames;
  for (int i = 1; i < Forecast::kMaxFrames; ++i)
    forecast.frames[i] = {mix(start.origin, end, std::min(i * share, 1.0)), start.axis};
}

bool is_on_lane(const LaneMap& map, Vec2 point) {
  constexpr double kHalfWidestLane = 3.0;  // m
  std::array<LanePlace, 24> places;
  return std::ranges::any_of(map.near(point, kHalfWidestLane, places), [&](const LanePlace& each) {
    return map[each.lanelet].for_cars && Interval{0.0, map.length(each.lanelet)}.contains(each.s) &&
           std::abs(each.d) < 0.5 * map.at(each.lanelet, each.s).width;
  });
}

/// Where one who walks straight on halts, a stride short of the first lane.
Vec2 last_off_lanes(const LaneMap& map, const Object& object) {
  const Vec2 stride = kOffTheRoad * normalized(object.velocity);
  Vec2 place = object.pose.position;
  for (int i = 0; i * kOffTheRoad < kApproach && !is_on_lane(map, place + 2.0 * stride); ++i)
    place += stride;
  return place;
}

/// How a person stands to a crossing. Its frame begins at one kerb, and points to the other.
struct Bearing {
  const Crossing* crossing = nullptr;
  Frame2 frame;
  double length = 0.0;
  Vec2 place;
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
  const Vec2 entry = {std::clamp(bearing.place.x, 0.0, bearing.length),
                      std::clamp(bearing.place.y, -0.5 * crossing.width, 0.5 * crossing.width)};
  bearing.distance = norm(entry - bearing.place);
  return bearing;
}

struct Stance {
  Bearing crossed;            ///< The crossing that the person has stepped onto, if any.
  double to_end = kInfinity;  ///< From the nearest end of one that they have not.
};

Stance stance_of(const Object& object, std::span<const Crossing* const> crossings) {
  constexpr double kToes = 0.3;  // m on the crossing, of one who has not stepped out.
  const double speed = norm(object.velocity);
  Stance stance;
  for (const Crossing* crossing : crossings) {
    const Bearing bearing = bearing_of(object, *crossing);
    if (!Interval{0.0, bearing.length}.grown(-kToes).contains(bearing.place.x))
      stance.to_end = std::min(stance.to_end, bearing.distance);
    if (bearing.place.x >= kToes &&
        bearing.distance < std::min(stance.crossed.distance, kOffTheRoad) &&
        dot(bearing.frame.axis, object.velocity) > std::max(0.5 * speed, kStandingSpeed))
      stance.crossed = bearing;
  }
  return stance;
}

}  // namespace

void Walkers::prepare(const Route& route, double progress) {
  constexpr double kNear = 90.0;  // m
  kerbs_ = route.map ? route.outline.get() : nullptr;
  map_ = route.map.get();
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
  const Stance stance = stance_of(object, crossings_);
  if (const Bearing& on = stance.crossed; on.crossing != nullptr) {
    forecast.keeps_to = Forecast::Way::kCrossing;
    walk(speed, on.frame.to_world({on.length + kOffTheRoad, on.place.y}), forecast);
    return true;
  }
  const Kerb kerb = nearest_kerb(*kerbs_, object.pose.position);
  const bool follows_kerb =
      kerb.is_behind && kerb.distance <= kWidestPavement &&
      -dot(kerb.outward, object.velocity) <= std::max(kSwaying, kSidestep * speed);
  // A crossing's ends are kerbs, even where a junction's corners are drawn as road.
  const bool is_by_crossing =
      stance.to_end < kWaitingArea ||
      (stance.to_end < kApproach && (kerb.is_behind || !is_on_lane(*map_, object.pose.position)));
  if (!follows_kerb && !is_by_crossing) return false;
  forecast.keeps_to = Forecast::Way::kPavement;
  if (speed <= kStandingSpeed) return true;
  if (follows_kerb) {
    follow_kerb(object, *kerbs_, kerb, forecast);
  } else {
    walk(speed, last_off_lanes(*map_, object), forecast);
  }
  return true;
}

}  // namespace wayfield
