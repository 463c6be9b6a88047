#include "planners/race/stretch.hpp"

#include "scene/road_frame.hpp"

namespace wayfield::race {

void time_run(const Stretch& stretch, const Vehicle& vehicle, const Traction& traction,
              double speed, Leader leader, Run& run) {
  constexpr double kCrawl = 0.02;  // m/s, which keeps the times finite.
  const int last = stretch.count - 1;
  const auto way_from = [&](int i) {
    return stretch.spacing * path_stretch(stretch.line[i].curvature, run.across[i]);
  };
  for (int i = last; i >= 0; --i) {
    const double bend = run.bends[i] = path_curvature(stretch.line[i].curvature, run.across[i]);
    const double way = stretch.way_to(i);
    // A leader can stop no sooner than the vehicle, and so is safe to come up to at their speed.
    const double behind = leader.gap > way
                              ? std::hypot(leader.speed, traction.closing(leader.gap - way))
                              : leader.speed + 0.5 * traction.closing(std::min(leader.gap, 0.0));
    double most = std::min({stretch.top_speed[i], traction.corner_speed(bend), behind,
                            traction.closing(stretch.halt - way)});
    if (i < last) {
      const double turning = vehicle.wheelbase() * std::abs(run.bends[i + 1] - bend);
      most = std::min({most, vehicle.max_steer_rate * way_from(i) / (turning + 1e-9),
                       traction.before(run.speeds[i + 1], run.bends[i + 1], way_from(i))});
    }
    run.speeds[i] = std::max(most, 0.0);
  }
  run.excess = std::max(speed - run.speeds[0], 0.0);
  run.speeds[0] = speed;
  run.times[0] = 0.0;
  for (int i = 0; i < last; ++i) {
    const double way = way_from(i);
    const double least = square(run.speeds[i]) - 2.0 * way * traction.braking();
    run.speeds[i + 1] =
        std::max(std::min(run.speeds[i + 1], traction.after(run.speeds[i], run.bends[i], way)),
                 std::sqrt(std::max(least, 0.0)));
    run.times[i + 1] =
        run.times[i] + 2.0 * way / std::max(run.speeds[i] + run.speeds[i + 1], kCrawl);
  }
}

}  // namespace wayfield::race
