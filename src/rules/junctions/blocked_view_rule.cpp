#include "rules/junctions/blocked_view_rule.hpp"

#include "geometry/region.hpp"
#include "prediction/standing.hpp"
#include "rules/junctions/approach.hpp"

namespace wayfield {
namespace {

constexpr double kCreepSpeed = 1.2;       // m/s
constexpr double kLookingSpeed = 3.5;     // m/s
constexpr double kSpeeding = 1.15;        // Times the limit.
constexpr double kScreenHeight = 1.75;    // m. Over a car, another's roof shows.
constexpr double kLookSpacing = 2.0;      // m along a lane.
constexpr int kHiddenLooks = 3;           // In a row, which would hide a car.
constexpr double kUnlimitedSpeed = 14.0;  // m/s, expected where there is no limit.
constexpr double kFarthestLook = 80.0;    // m

bool crosses(Segment sight, const ConvexPolygon& outline) {
  for (int i = 0; i < outline.size(); ++i) {
    const auto outside = [&](Vec2 point) {
      return cross(point - outline[i], outline.after(i) - outline[i]);
    };
    if (!clip_segment(sight, outside)) return false;
  }
  return true;
}

/// The tall things that stand near a place, as seen from the vehicle.
class Screens {
 public:
  Screens(const Situation& now, Vec2 place) : eye_(now.route.line.to_world({now.s, now.d})) {
    for (const Forecast& each : now.forecasts) {
      if (count_ < all_.size() && each.height > kScreenHeight * now.vehicle.scale() &&
          stands_for_good(each) && each.kind != ObjectKind::kPedestrian &&
          norm(each.frames[0].origin - place) < 0.5 * kFarthestLook + each.radius)
        all_[count_++] = &each;
    }
  }

  bool empty() const { return count_ == 0; }
  const Forecast* covering(Vec2 point) const { return across({point, point}); }
  const Forecast* hiding(Vec2 point) const { return across({eye_, point}); }

 private:
  const Forecast* across(const Segment& sight) const {
    for (const Forecast* each : std::span(all_).first(count_)) {
      const Frame2& frame = each->frames[0];
      if (norm(nearest_on_segment(frame.origin, sight.from, sight.to) - frame.origin) <=
              each->radius &&
          crosses({frame.to_local(sight.from), frame.to_local(sight.to)}, each->shape))
        return each;
    }
    return nullptr;
  }

  Vec2 eye_;
  std::array<const Forecast*, 64> all_{};
  std::size_t count_ = 0;
};

/// What hides the way to the conflict, within `time` of driving; null if nothing does.
const Forecast* screen_of(const LaneMap& map, const Conflict& conflict, const Screens& screens,
                          double time) {
  LanePlace place{conflict.other, conflict.other_s.low};
  const double limit = map[place.lanelet].speed_limit;
  const double way = std::min(time * (limit < kInfinity ? limit : kUnlimitedSpeed), kFarthestLook);
  for (int look = 0, hidden = 0; look * kLookSpacing < way; ++look, place.s -= kLookSpacing) {
    while (place.s < 0.0) {
      const std::span<const int> before = map.predecessors(place.lanelet);
      if (before.empty()) return nullptr;
      place.lanelet = std::ranges::min(before, {}, [&](int each) { return turn_odds(map, each); });
      place.s += map.length(place.lanelet);
    }
    const Vec2 point = map.at(place.lanelet, place.s).position;
    if (screens.covering(point) != nullptr) return nullptr;  // Nobody comes through that.
    const Forecast* screen = screens.hiding(point);
    hidden = screen != nullptr ? hidden + 1 : 0;
    if (hidden == kHiddenLooks) return screen;
  }
  return nullptr;
}

std::optional<Constraint> creep_past(const Situation& now, const Conflict& conflict,
                                     const Screens& screens) {
  if (screens.empty()) return std::nullopt;
  // From the last place at which it could wait, at a creep.
  const double crossing =
      std::sqrt(2.0 * (conflict.s.width() + now.vehicle.length) / now.vehicle.comfort_accel);
  const Forecast* screen = screen_of(*now.route.map, conflict, screens, crossing);
  if (screen == nullptr) return std::nullopt;
  const double from = std::max(conflict.line, conflict.s.low - now.vehicle.length);
  return Constraint{Constraint::Kind::kCaution,
                    {from - 0.5 * now.vehicle.length, conflict.s.low},
                    kCreepSpeed * now.vehicle.scale(),
                    {Reason::kBlockedView, screen->id, screen->frames[0].origin},
                    0.6 * now.vehicle.comfort_brake};
}

/// While one who is just out of range could still come too soon, the vehicle stays able to wait, up
/// to the last metres before its line.
std::optional<Constraint> slow_to_look(const Situation& now, const Conflict& conflict) {
  const LaneMap& map = *now.route.map;
  double limit = 0.0;
  for (const int before : map.predecessors(conflict.other))
    limit = std::max(limit, map[before].speed_limit);
  const double speed = kSpeeding * (limit < kInfinity ? limit : kUnlimitedSpeed);
  const Vehicle& vehicle = now.vehicle;
  const double look_speed = kLookingSpeed * vehicle.scale();
  const double place = conflict.line - 0.5 * vehicle.length - look_speed -
                       square(look_speed) / (2.0 * vehicle.comfort_brake);
  const double needed = time_on(now, conflict.s).high + now.rules.gap_time;
  if (now.s > place || needed * speed < now.rules.sight) return std::nullopt;
  return Constraint{Constraint::Kind::kCaution,
                    {place, place},
                    look_speed,
                    {Reason::kRightOfWay, {}, now.route.line.at(conflict.line).position},
                    0.7 * vehicle.comfort_brake};
}

}  // namespace

void BlockedViewRule::apply(const Situation& now, std::vector<Constraint>& constraints) {
  for (const Junction& junction : junctions_ahead(now)) {
    const Screens screens(now, now.route.line.at(junction.s.middle()).position);
    const Light ours = light_of(now.signals, junction.signal_id);
    std::optional<Constraint> creep;
    std::optional<Constraint> look;
    for (const Conflict& conflict : junction.conflicts) {
      if (priority_at(conflict, ours, {}) != Priority::kTheirs || now.s > conflict.s.low) continue;
      if (!creep) creep = creep_past(now, conflict, screens);
      if (!look) look = slow_to_look(now, conflict);
    }
    if (creep) constraints.push_back(*creep);
    if (look) constraints.push_back(*look);
  }
}

}  // namespace wayfield
