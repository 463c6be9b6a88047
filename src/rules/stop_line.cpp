#include "rules/stop_line.hpp"

namespace wayfield {
namespace {

constexpr double kHaltedSpeed = 0.05;  // m/s
constexpr double kLineCrawl = 1.0;     // m/s, for a car.
constexpr double kShortOfLine = 0.9;   // m, for a car.

}  // namespace

std::span<const StopLine> lines_in_sight(const Situation& now) {
  const auto& lines = now.route.stop_lines;
  const double rear = now.s - 0.5 * now.vehicle.length;
  return {std::ranges::lower_bound(lines, rear, {}, &StopLine::s),
          std::ranges::upper_bound(lines, now.in_sight().high, {}, &StopLine::s)};
}

double way_to_stop(const Situation& now, double brake, double jerk) {
  const double accel = std::max(now.accel, -brake);
  const double rise = (brake + accel) / jerk;
  // The rise counts as half its time at the present acceleration.
  const double speed = std::max(now.speed + 0.5 * rise * accel, 0.0);
  return 0.25 * rise * (now.speed + speed) + square(speed) / (2.0 * brake);
}

bool can_stop_for(const Situation& now, const StopLine& line, double brake, double jerk) {
  if (now.speed < kLineCrawl * now.vehicle.scale()) return line.s > now.s;
  return now.front() + way_to_stop(now, brake, jerk) <= line.s;
}

bool can_stop_for(const Situation& now, const StopLine& line) {
  constexpr double kShare = 0.8;
  return can_stop_for(now, line, -kShare * now.vehicle.accel_range(0.0).low, now.vehicle.max_jerk);
}

bool stands_at(const Situation& now, const StopLine& line) {
  return now.speed < kHaltedSpeed && line.s - now.front() < 0.75 * now.vehicle.length;
}

Constraint stop_at(const Situation& now, const StopLine& line, bool arrived, Reason reason) {
  const double margin = kShortOfLine * now.vehicle.scale();
  const double on_line = line.s - 0.5 * now.vehicle.length;
  // One whose nose is over the line gets room to come to rest.
  const double overrun = 0.3 * margin + 0.5 * std::min(now.speed, kLineCrawl);
  return {.kind = Constraint::Kind::kStop,
          .s = {arrived ? std::min(on_line - margin, now.s) : on_line - margin,
                on_line > now.s && !arrived ? on_line : std::max(on_line, now.s + overrun)},
          .cause = {
              reason,
              line.signal_id == StopLine::kStopSign ? std::nullopt : std::optional(line.signal_id),
              now.route.line.at(line.s).position}};
}

}  // namespace wayfield
