#include "planners/risk/risk_map.hpp"

namespace wayfield::risk {
namespace {

constexpr double kLeastSpread = 0.5;  // Of the vehicle's length and width. (3) shrinks to nothing.
constexpr double kWanderTime = 0.8;   // s for which a slow mover may go any way.
// A fast mover's spread grows, by the horizon's end, by these shares of the distance predicted.
constexpr Vec2 kForecastError{0.1, 0.05};
constexpr double kMostDrift = 0.5;    // Vehicle widths: across the road it grows by no more.
constexpr double kMeetingTime = 0.5;  // s by which the meeting with it may come early or late.
constexpr double kSkew = 2.0;         // The sigmoid's argument at the front of a mover's bell.
constexpr double kFaint = 9.0;        // An exponent beyond which a hazard is left out.

}  // namespace

RiskMap::RiskMap(const Vehicle& vehicle, double step, int steps)
    : vehicle_(vehicle),
      obstacles_(step, steps, 0.4 * vehicle.length),
      area_(vehicle),
      beliefs_(vehicle),
      moving_(steps + 1),
      way_(steps + 1) {
  passed_.reserve(RoadObstacles::kMaxMoving);
  on_area_.reserve(RoadObstacles::kMaxStanding);
  standing_.reserve(RoadObstacles::kMaxStanding);
  for (auto& hazards : moving_) hazards.reserve(RoadObstacles::kMaxMoving);
}

void RiskMap::update(const Scene& scene, std::span<const FrenetPoint> way) {
  const double speed = std::max(scene.ego.speed, scene.free_speed(scene.place.s));
  const Interval stretch{scene.place.s,
                         scene.place.s + speed * obstacles_.step() * obstacles_.steps()};
  obstacles_.update(scene, stretch.grown(2.0 * vehicle_.length), 1.5 * vehicle_.width);
  area_.update(scene, obstacles_, way);
  on_area_.clear();
  for (const RoadBox& box : obstacles_.standing()) {
    const Forecast& forecast = scene.forecasts[box.forecast];
    // A person or a car beside the road is no bank.
    if (forecast.id != Percept::kKerbId &&
        (forecast.kind != ObjectKind::kUnknown || area_.holds(box)))
      on_area_.push_back(box);
  }
  beliefs_.update(scene, obstacles_.moving(0), on_area_);

  standing_.clear();
  for (const RoadBox& box : on_area_) standing_.push_back(hazard_of(scene, box, 0.0));
  update_movers(scene, way);
}

void RiskMap::update_movers(const Scene& scene, std::span<const FrenetPoint> way) {
  const auto is_passed = [&](const RoadBox& box) {
    return std::ranges::count(passed_, box.forecast) > 0;
  };
  const int steps = obstacles_.steps();
  passed_.clear();
  for (int k = 0; k <= steps; ++k) {
    way_[k] = way[k * (way.size() - 1) / steps];
    for (const RoadBox& box : obstacles_.moving(k)) {
      const bool level = box.s.grown(0.5 * vehicle_.length).contains(way_[k].s);
      if (level && !is_passed(box) && passed_.size() < passed_.capacity())
        passed_.push_back(box.forecast);
    }
  }
  for (int k = 0; k <= steps; ++k) {
    moving_[k].clear();
    for (const RoadBox& box : obstacles_.moving(k))
      moving_[k].emplace_back(hazard_of(scene, box, k * obstacles_.step())).passed = is_passed(box);
  }
}

RiskMap::Hazard RiskMap::hazard_of(const Scene& scene, const RoadBox& box, double time) const {
  const Forecast& forecast = scene.forecasts[box.forecast];
  const Belief* belief = beliefs_.find(forecast.id);
  const Vec2 velocity = road_velocity(scene, box, time);
  const double speed = norm(velocity);
  Vec2 shift;
  Vec2 variance{square(kLeastSpread * vehicle_.length), square(kLeastSpread * vehicle_.width)};
  if (belief != nullptr && !(belief->fast && forecast.moves())) {
    shift = belief->mean - belief->sighted;
    variance += (belief->variance + square(kWanderTime * speed)) * Vec2{1.0, 1.0};
  } else if (!scene.exact_forecasts) {
    const double horizon = obstacles_.step() * obstacles_.steps();
    const double along = kForecastError.x * speed * horizon;
    const double across = std::min(kForecastError.y * speed * horizon, kMostDrift * vehicle_.width);
    variance += time / horizon * Vec2{square(along), square(across)};
    variance.x += square(kMeetingTime * (velocity.x - scene.ego.speed));
  }
  // In full from a walking pace on.
  const Vec2 heading = velocity / std::max(speed, vehicle_.scale());
  const Vec2 skew{kSkew * heading.x / (0.5 * box.s.width() + std::sqrt(variance.x)),
                  kSkew * heading.y / (0.5 * box.d.width() + std::sqrt(variance.y))};
  return {{box.s.low + shift.x, box.s.high + shift.x},
          {box.d.low + shift.y, box.d.high + shift.y},
          variance,
          skew};
}

/// Equations (4) and (5). The sigmoid is doubled, or the risk would halve when an obstacle begins
/// to move.
Risk RiskMap::Hazard::at(FrenetPoint place, Vec2 reach) const {
  const Vec2 outside{place.s - s.grown(reach.x).clamp(place.s),
                     place.d - d.grown(reach.y).clamp(place.d)};
  const Vec2 pull{outside.x / variance.x, outside.y / variance.y};
  const double exponent = dot(outside, pull);
  if (exponent > kFaint) return {};
  const double bell = std::exp(-exponent);
  if (skew == Vec2{}) return Risk::flank(bell, -2.0 * bell * pull);
  const double lead = dot(skew, Vec2{place.s - s.middle(), place.d - d.middle()});
  const double sigmoid = 1.0 / (1.0 + std::exp(-lead));
  const double value = 2.0 * bell * sigmoid;
  return Risk::flank(value, value * ((1.0 - sigmoid) * skew - 2.0 * pull));
}

Risk RiskMap::combined(int step, FrenetPoint place, Vec2 reach, double standing_share,
                       bool from_way) const {
  SmoothMax standing;
  for (const Hazard& hazard : standing_) standing.include(hazard.at(place, reach));
  SmoothMax worst;
  worst.include(standing_share * standing.result());
  for (const Hazard& hazard : moving_[step]) {
    const bool held = from_way && !hazard.passed;
    Risk risk = hazard.at({place.s, held ? way_[step].d : place.d}, reach);
    if (held) risk.slope.y = risk.curvature.y = 0.0;
    worst.include(risk);
  }
  Risk risk = worst.result();
  risk += standing_share * area_.risk(place, reach.y);
  return risk;
}

void RiskMap::draw(const ReferenceLine& line, Sketch& sketch) const {
  constexpr int kRows = 64;
  constexpr int kColumns = 28;
  HeatMap& heat = sketch.layer("risk", Sketch::Kind::kHeat).heat;
  heat.columns = kColumns;
  Polyline centre;
  for (int row = 0; row < kRows; ++row) {
    const double s = mix(obstacles_.stretch().low, obstacles_.stretch().high, row / (kRows - 1.0));
    const DrivableArea::Cut cut = area_.at(s);
    centre.push_back(line.to_world({s, cut.centre.value}));
    heat.starts.push_back(line.to_world({s, cut.right.value}));
    heat.ends.push_back(line.to_world({s, cut.left.value}));
    for (int column = 0; column < kColumns; ++column) {
      const FrenetPoint place{s, mix(cut.right.value, cut.left.value, (column + 0.5) / kColumns)};
      double worst = at(0, place).value;
      for (int k = 2; k <= obstacles_.steps(); k += 2) {
        if (!moving_[k].empty()) worst = std::max(worst, at(k, place).value);
      }
      heat.values.push_back(static_cast<float>(std::min(worst, 1.0)));
    }
  }
  if (area_.has_centre()) sketch.add("centre line", Sketch::Kind::kLines, std::move(centre));
}

}  // namespace wayfield::risk
