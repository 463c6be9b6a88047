#include "planners/freespace/lookout.hpp"

#include "wayfield/mapping/local_map.hpp"

namespace wayfield::freespace {
namespace {

constexpr int kPlaces = 64;
// Of the planned margin. A thing's outline may wander by the rest before it is in the way.
constexpr double kLeastRoom = 0.35;

// Cells. The map calls a rim round the body free, by which it could otherwise inch on for ever.
constexpr int kRim = 3;

/// The body at places along a leg, the first of which is the present one.
struct Course {
  Course(const Chassis& chassis, const Leg& leg, double from)
      : start(from),
        spacing(std::min((leg.length() - from) / kPlaces,
                         0.05 * chassis.half.x + 0.05 * chassis.scale)) {
    for (int i = 0; i <= kPlaces; ++i) bodies[i] = chassis.body_at(leg.at(chassis, s_at(i)).pose);
  }

  double s_at(int place) const { return start + place * spacing; }

  double start;
  double spacing;
  std::array<Frame2, kPlaces + 1> bodies;
};

bool is_person(const Forecast& forecast) {
  return forecast.kind == ObjectKind::kPedestrian || forecast.kind == ObjectKind::kCyclist;
}

/// All the ground that the object may soon cover.
ConvexPolygon ground_of(const Forecast& forecast) {
  constexpr double kSoon = 4.0;  // s
  if (!forecast.moves()) return forecast.outline_at(0.0);
  std::array<Vec2, 3 * ConvexPolygon::kMaxCorners> corners;
  auto* end = corners.data();
  for (const double time : {0.0, 0.5 * kSoon, kSoon})
    end = std::ranges::copy(forecast.outline_at(forecast.present.clamp(time)), end).out;
  return ConvexPolygon::hull_of({corners.data(), end});
}

/// The first place at which the body comes nearer to `thing` than `wanted`, and than it is already.
int first_too_near(const Chassis& chassis, const Course& course, const ConvexPolygon& thing,
                   double wanted, int end) {
  const ConvexPolygon footprint = chassis.footprint();
  const double stride = course.spacing * (1.0 + chassis.max_curvature() * chassis.reach());
  for (int i = 0; i < end;) {
    const double gap = separation(footprint.placed(course.bodies[i]), thing).distance;
    if (i == 0) wanted = std::min(wanted, gap - 0.3 * std::abs(gap) - 1e-3);
    if (gap < wanted) return i;
    i += static_cast<int>(std::clamp((gap - wanted) / stride, 1.0, 1.0 * kPlaces));
  }
  return end;
}

bool is_seen(const LocalMap& map, Vec2 place) { return map.at(place) != Space::kUnseen; }

/// Whether the end of the body that leads is over ground that has been seen.
bool leads_over_seen_ground(const Chassis& chassis, const LocalMap& map, const Frame2& body,
                            Gear gear) {
  const double side = std::max(chassis.half.y - 0.5 * map.cell_size(), 0.0);
  return std::ranges::all_of(std::array{-1.0, -0.5, 0.0, 0.5, 1.0}, [&](double share) {
    for (int cells = 0; cells <= kRim; ++cells) {
      const double ahead = sign_of(gear) * (chassis.half.x + cells * map.cell_size());
      const Space space = map.at(body.to_world({ahead, share * side}));
      if (space == Space::kOccupied)
        return true;  // How near it may come is for the outlines to say.
      if (space == Space::kUnseen) return false;
    }
    return true;
  });
}

}  // namespace

Hindrance look_along(const Chassis& chassis, const Scene& scene, const Leg& leg, double s,
                     const Pose2& goal) {
  using enum Hindrance::Kind;
  if (s >= leg.length()) return {};
  const Course course(chassis, leg, s);
  const ConvexPolygon at_goal = chassis.footprint().placed(chassis.body_at(goal));
  Hindrance first;
  int end = kPlaces + 1;
  const auto found = [&](int place, Hindrance::Kind kind, const Cause& cause) {
    end = place;
    first = {kind, course.s_at(place - 1), cause};
  };
  for (const Forecast& forecast : scene.forecasts) {
    const bool lives = forecast.moves() || is_person(forecast);
    if (!forecast.present.contains(0.0)) continue;
    const ConvexPolygon ground = ground_of(forecast);
    double wanted = 0.8 * chassis.clearance;
    if (!lives)
      wanted = kLeastRoom * std::clamp(separation(at_goal, ground).distance, 0.0, chassis.margin);
    const int place = first_too_near(chassis, course, ground, wanted, end);
    if (place == end) continue;
    found(place,
          forecast.moves() ? kPassing
          : lives          ? kPerson
                           : kStanding,
          {lives ? Reason::kGivingWay : Reason::kBlocked, forecast.id, forecast.frames[0].origin});
  }
  double along = scene.place.s;
  for (int i = 1; i < end && scene.signal.s < kInfinity; ++i) {
    along = scene.route->line.project(course.bodies[i].origin, along).s;
    if (along > std::max(scene.signal.s, scene.place.s)) found(i, kPassing, scene.signal.cause);
  }
  for (int i = 1; i < end && scene.map != nullptr; ++i) {
    if (!leads_over_seen_ground(chassis, *scene.map, course.bodies[i], leg.gear))
      found(i, kUnseen, {Reason::kUnseenGround});
  }
  if (leg.gear == Gear::kReverse && !scene.route->mapped && scene.map == nullptr)
    found(1, kUnseen, {Reason::kUnseenGround});
  return first;
}

void note_what_stands(const Chassis& chassis, const Scene& scene, Surroundings& surroundings) {
  for (const Forecast& forecast : scene.forecasts) {
    if (forecast.moves() || !forecast.present.contains(0.0)) continue;
    surroundings.add(forecast.outline_at(0.0),
                     is_person(forecast) ? 1.5 * chassis.clearance : chassis.margin);
  }
}

void note_what_is_unseen(const Chassis& chassis, const Scene& scene, Surroundings& surroundings) {
  if (scene.map == nullptr) return;
  const Frame2 body = Frame2::at(scene.ego.pose());
  const double cell = std::max(scene.map->cell_size(), 0.1 * chassis.half.x);
  const int reach = static_cast<int>(3.0 * chassis.half.x / cell);
  const auto is_known = [&](Vec2 local) {
    const bool under = std::abs(local.x) < chassis.half.x + 0.5 * cell &&
                       std::abs(local.y) < chassis.half.y + 0.5 * cell;
    return under || is_seen(*scene.map, body.to_world(local));
  };
  for (int row = -reach; row <= reach; ++row) {
    for (int column = -reach; column <= reach; ++column) {
      const Vec2 middle{column * cell, row * cell};
      if (!is_known(middle)) continue;
      for (const Vec2 out : {Vec2{cell, 0}, Vec2{0, cell}, Vec2{-cell, 0}, Vec2{0, -cell}}) {
        if (is_known(middle + out)) continue;
        surroundings.add({{body.to_world(middle + 0.5 * (out - left_of(out))),
                           body.to_world(middle + 0.5 * (out + left_of(out)))},
                          kRim * scene.map->cell_size()});
      }
    }
  }
}

}  // namespace wayfield::freespace
