#pragma once

#include <functional>

#include "perception/scenes.hpp"

namespace wayfield::testing {

inline constexpr VehicleBox kCart{2.4, 1.2, 1.8};
/// Its lowest beam lands 7 m away.
inline constexpr LidarConfig kSixteenBeams{.beams = 16, .columns = 900, .lowest = -0.26};

/// A cart that perceives while it is moved along the x axis.
struct Surveyor {
  explicit Surveyor(const Landscape& landscape = {}, const PerceptionConfig& config = {},
                    const LidarConfig& sensor = kSixteenBeams)
      : lidar(sensor, landscape, 1), perception(config, kCart) {}

  const Percept& look(double speed) {
    CloudView view = lidar.scan({{x, 0.0}}, solids);
    cloud.points.resize(view.size);
    for (std::size_t i = 0; i < view.size; ++i) cloud.points[i] = view[i];
    if (spoil) spoil(cloud);
    const std::array clouds{cloud.view(view.vehicle_from_lidar)};
    const Pose2 told{Frame2::at(error).to_world({x, 0.0}), error.yaw};
    percept = &perception.update(
        {.time = time, .pose = told, .clouds = clouds, .speed = speed, .manoeuvring = manoeuvring});
    time += 0.1;
    return *percept;
  }

  void drive_to(double end, double speed = 3.0) {
    for (; x < end; x += 0.1 * speed) look(speed);
    look(0.0);
  }
  void stand(int scans) {
    for (int i = 0; i < scans; ++i) look(0.0);
  }

  /// `place` is true, and the pose's error is allowed for.
  const Object* object_at(Vec2 place, double reach = 0.2) const {
    return object_near(percept->objects, Frame2::at(error).to_world(place), reach);
  }
  Space space_at(Vec2 place) const { return percept->map->at(Frame2::at(error).to_world(place)); }
  int count(int id) const {
    return static_cast<int>(std::ranges::count(percept->objects, id, &Object::id));
  }

  Lidar lidar;
  Perception perception;
  std::vector<Solid> solids;
  std::function<void(Cloud&)> spoil;  ///< In the lidar's frame.
  Pose2 error;                        ///< The true frame in that of the poses.
  bool manoeuvring = false;
  double x = 0.0;
  double time = 0.0;
  Cloud cloud;
  const Percept* percept = nullptr;
};

}  // namespace wayfield::testing
