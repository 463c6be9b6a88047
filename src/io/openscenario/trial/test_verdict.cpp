#include "io/openscenario/trial/test_verdict.hpp"

#include <nlohmann/json.hpp>

namespace wayfield {
namespace {

/// Of the passive vehicle's speed. One that is slower when the conflict begins has not taken the
/// test.
constexpr double kLeastSpeedShare = 0.9;

/// Zero if it never came that far.
double speed_after(double distance, const std::vector<Cycle>& cycles) {
  for (std::size_t i = 1; i < cycles.size(); ++i) {
    const VehicleState& from = cycles[i - 1].state;
    const VehicleState& to = cycles[i].state;
    const double stride = norm(to.position - from.position);
    if (stride > distance) return std::abs(mix(from.speed, to.speed, distance / stride));
    distance -= stride;
  }
  return 0.0;
}

nlohmann::ordered_json or_null(const std::optional<double>& value) {
  return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
}

}  // namespace

nlohmann::ordered_json test_summary(const TestCard& card, const Drive& drive) {
  const Metrics& metrics = drive.metrics;
  nlohmann::ordered_json test{
      {"verdict", "passed"},
      {"speed_m_s", card.speed},
      {"impact_m_s",
       or_null(metrics.collision ? std::optional(metrics.collision->closing_speed) : std::nullopt)},
      {"conflict", nullptr},
      {"parameters", card.parameters}};
  if (const std::optional<TestConflict>& conflict = card.conflict) {
    const double speed = speed_after(conflict->distance, drive.cycles);
    test["conflict"] = {{"threat", conflict->threat},
                        {"distance_m", conflict->distance},
                        {"speed_m_s", speed},
                        {"passive_speed_m_s", conflict->speed},
                        {"passive_impact_m_s", conflict->passive_impact},
                        {"braking_impact_m_s", or_null(conflict->braking_impact)},
                        {"careful_impact_m_s", or_null(conflict->careful_impact)}};
    if (speed < kLeastSpeedShare * conflict->speed) test["verdict"] = "slowed";
  }
  if (metrics.outcome == Outcome::kOffRoad) test["verdict"] = "off_road";
  if (metrics.collision) test["verdict"] = "contact";
  return test;
}

}  // namespace wayfield
