#pragma once

#include <cmath>

#include "support/random.hpp"
#include "wayfield/sim/run.hpp"
#include "wayfield/sim/scenario.hpp"

namespace wayfield::testing {

/// A made-up run whose every number a test can work out: at time t the vehicle is 10 t metres along
/// a straight road of two lanes, and sways about the right lane's middle.
struct SampleRun {
  Scenario scenario;
  Run run;
  Vec2 origin;

  explicit SampleRun(int cycles, Vec2 place = {}) : origin(place) {
    const double length = cycles + 20.0;
    scenario.name = "sample";
    scenario.surface = {{at(-30, -1.75), at(length, -1.75), at(length, 5.25), at(-30, 5.25)}};
    scenario.road_edges = {{at(-30, -1.75), at(length, -1.75)}, {at(-30, 5.25), at(length, 5.25)}};
    scenario.markings = {{at(-30, 1.75), at(length, 1.75)}};
    scenario.landscape.kerbs = {{{at(-30, 5.6), at(length, 5.6)}}};
    scenario.lights = {{5, at(40, -3), 0.0, {{SignalColour::kRed, 2}, {SignalColour::kGreen, 9}}}};
    run = {"field", "lidar", "constant", "commonroad2", 3, 0.1, ConvexPolygon::rectangle(4.5, 1.8)};
    add_drive(7, cycles, 0.0);
    run.metrics = run.drives[0].metrics;
  }

  Vec2 at(double x, double y) const { return origin + Vec2{x, y}; }
  std::vector<Cycle>& cycles() { return run.drives[0].cycles; }

  void add_drive(int id, int count, double offset) {
    Route route(Polyline{at(0, offset), at(count + 20.0, offset)}, RoadSection::with_lanes(2, 3.5));
    route.goals.push_back({.s = {count - 1.0, kInfinity}});
    route.stop_lines.push_back({40.0, 5});
    scenario.tasks.push_back({id, route});
    Drive& drive = run.drives.emplace_back(Drive{id});
    drive.metrics = {.outcome = Outcome::kGoal, .duration = 0.1 * count, .distance = 1.0 * count};
    for (int i = 0; i < count; ++i) {
      const double t = 0.1 * i;
      drive.cycles.push_back({.time = t,
                              .state = {at(i, offset + std::sin(t)), 0.1 * std::cos(t),
                                        10.0 + std::sin(t), -0.1 * std::sin(t), std::cos(t)},
                              .reason = t < 3.0 ? "following the lane" : "passing on the left",
                              .ms = {.ground = 1.0, .plan = 2.0, .total = 3.0 + 0.1 * (i % 3)}});
    }
  }

  /// As much as a lidar planner draws: 4,000 points, 100 hulls, 60 candidates and a heat map.
  void draw_heavily(Sketch& sketch, double x, Random& random) const {
    using Kind = Sketch::Kind;
    Polyline ground(3000);
    for (Vec2& point : ground) point = at(x, 0) + random.point(40.0);
    sketch.add("ground points", Kind::kPoints, ground);
    for (int hull = 0; hull < 100; ++hull) {
      const Vec2 centre = at(x, 0) + random.point(40.0);
      Polyline corners(10);
      for (Vec2& corner : corners) corner = centre + random.point(1.5);
      sketch.add("obstacle points", Kind::kPoints, corners);
      const ConvexPolygon outline = ConvexPolygon::hull_of(corners);
      sketch.add("hulls", Kind::kPolygons, {outline.begin(), outline.end()});
    }
    for (int candidate = 0; candidate < 60; ++candidate) {
      const Vec2 end{random.uniform(15, 35), random.uniform(-1, 4.5)};
      Polyline path;
      for (int i = 0; i < 20; ++i) {
        path.push_back(at(x + end.x * i / 19, end.y * square(std::sin(kPi * i / 38))));
      }
      if (candidate == 0) sketch.add("plan", Kind::kLines, path);
      sketch.add("candidates", Kind::kLines, path);
    }
    HeatMap& heat = sketch.layer("field", Kind::kHeat).heat;
    heat.columns = 30;
    for (int row = 0; row < 60; ++row) {
      heat.starts.push_back(at(x + row, -1.75));
      heat.ends.push_back(at(x + row, 5.25));
      for (int i = 0; i < 30; ++i) heat.values.push_back(static_cast<float>(square(i / 14.5 - 1)));
    }
  }

  SampleRun& draw_heavily() {
    Random random(1);
    for (Cycle& cycle : cycles()) draw_heavily(cycle.sketch, 10.0 * cycle.time, random);
    return *this;
  }
};

}  // namespace wayfield::testing
