#include "io/openscenario/trial/rehearsal.hpp"

namespace wayfield::openscenario {
namespace {

constexpr double kLongestRehearsal = 4000.0;  // s
constexpr double kLongestWay = 100'000.0;     // m
constexpr int kMetresOnward = 600;

}  // namespace

std::optional<Impact> impact_in(const Play& play) {
  const Entity& ego = play.ego();
  const std::vector<Entity>& entities = play.stage().entities;
  for (int i = 0; i < std::ssize(entities); ++i) {
    if (!ego.touches(entities[i])) continue;
    return Impact{i, play.stage().tick,
                  std::abs(ego.speed - dot(entities[i].velocity, direction(ego.pose.yaw)))};
  }
  return std::nullopt;
}

Rehearsal::Rehearsal(const Source& source) {
  bool was_on_road = false;
  bool has_left = false;
  const auto pass = [&](const Entity& ego) {
    way.add(ego.pose);
    has_left = has_left || (was_on_road && ego.off_road > 0.0);
    was_on_road = was_on_road || (ego.travelled > 0.0 && ego.off_road == 0.0);
    if (!has_left && way.length() < kLongestWay) on_road = way.length();
  };
  Play play(source);
  for (;; play.step(Play::kStep)) {
    pass(play.ego());
    speeds.push_back(play.ego().speed);
    if (!impact) impact = impact_in(play);
    has_ended = play.is_over();
    if (has_ended || play.stage().time >= kLongestRehearsal) break;
  }
  Entity ego = play.ego();
  for (int metre = 0; metre < kMetresOnward; ++metre) {
    const Vec2 before = ego.pose.position;
    play.stage().carry(ego, ego.speed < 0.0 ? -1.0 : 1.0);
    play.stage().record(ego, before, ego.speed, Play::kStep);
    pass(ego);
  }
}

double Rehearsal::distance_at(int step) const {
  const int last = std::min(step, static_cast<int>(speeds.size()) - 1);
  return way.arcs()[last] + (step - last) * Play::kStep * std::abs(speeds[last]);
}

}  // namespace wayfield::openscenario
