// One cycle of Frenet sampling, for compare_frenet.py.

#include "../../tests/support/staged_scene.hpp"
#include "planners/frenet/sampler.hpp"

namespace wayfield {
namespace {

constexpr FrenetConfig kSampling{.time_samples = 5, .speed_samples = 12};

struct FrenetCycle {
  FrenetCycle(double radius, double speed)
      : staged(RoadSection::with_lanes(3, 3.5), speed,
               testing::arc_points(radius, 150.0 / radius)) {}

  testing::StagedScene staged;
  PotentialField field{{}, staged.vehicle, 0.1, 40};
  FrenetSampler sampler{kSampling, staged.vehicle};
};

std::unique_ptr<FrenetCycle> frenet;

}  // namespace

/// A left bend of three lanes from the origin. `cars` has a position and a velocity for each.
extern "C" void frenet_stage(double radius, double speed, const Vec2* cars, int count) {
  frenet = std::make_unique<FrenetCycle>(radius, speed);
  for (int i = 0; i < count; ++i) frenet->staged.add_box(cars[2 * i], {4.5, 1.8}, cars[2 * i + 1]);
}

/// Lays the field, and samples. Returns how many trajectories it chose from.
extern "C" int frenet_cycle(int exhaustive) {
  using enum FrenetSampler::Search;
  frenet->field.update(frenet->staged.scene, 0.0);
  frenet->sampler.sample(frenet->staged.scene, frenet->field,
                         exhaustive != 0 ? kExhaustive : kBounded);
  return static_cast<int>(frenet->sampler.size());
}

}  // namespace wayfield
