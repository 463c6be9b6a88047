#include "config.hpp"
#include "io/clouds/point_times.hpp"
#include "localization/deskew.hpp"
#include "module.hpp"
#include "route.hpp"
#include "threads.hpp"
#include "values.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/cloud_file.hpp"
#include "wayfield/localization/mapping.hpp"

namespace wayfield::python {
namespace {

/// One of the pilot's stages, on its own.
template <class Stage>
struct SharedStage {
  explicit SharedStage(Stage made) : stage(std::move(made)) {}

  /// Gives Python what `work` makes of the clouds.
  template <class Work>
  auto run(const PyClouds& clouds, Work work) {
    const HeldClouds held(clouds);
    const Turn turn(turnstile);
    return to_python(without_gil([&] { return work(held.views()); }));
  }

  Turnstile turnstile;
  Stage stage;
};

/// As in the pilot, sweeps are straightened first.
struct PerceptionStage {
  Vehicle vehicle;
  Deskewer deskewer;
  Perception perception;
};

void check_time(double time) {
  if (!(std::abs(time) <= 1e11)) throw InputError("time: it is in seconds, and finite");
}

template <class Matcher>
PyFix match_next(SharedStage<Matcher>& self, double time, const PyClouds& clouds) {
  check_time(time);
  return self.run(clouds, [&](auto views) { return self.stage.update(time, views); });
}

PyPercept perceive(SharedStage<PerceptionStage>& self, double time, const PyClouds& clouds,
                   const PyState& state, const SharedRoute* route) {
  check_time(time);
  const VehicleState ego = state.is_none() ? VehicleState{} : state_from(state);
  const Pose2 pose = ego.pose();
  if (!(norm(pose.position) + std::abs(pose.yaw) <= 1e8))
    throw InputError("state: the pose is not finite, or is out of this world");
  return self.run(clouds, [&](auto views) {
    PerceptionStage& stage = self.stage;
    PerceptionInput input{time, pose,
                          stage.deskewer.straighten(views, Twist::of(ego, stage.vehicle))};
    if (route != nullptr) {
      input.route = route->route.get();
      input.progress = input.route->line.project_anywhere(pose).s;
    }
    return stage.perception.update(input);
  });
}

Typed<"numpy.typing.NDArray[numpy.floating[typing.Any]]"> read_points(
    const std::filesystem::path& path) {
  const Cloud cloud = without_gil([&] { return read_cloud(path); });
  nb::object points = array_of(cloud.points);
  if (norm(cloud.origin) == 0.0) return points;
  return points + vector_of(std::array{cloud.origin.x, cloud.origin.y, cloud.origin.z});
}

Floats scan_points(const ArrayLike& ranges, double angle_min, double angle_increment,
                   double range_max, double range_min) {
  Cloud cloud;
  cloud.assign_scan(rows_in<float>(checked("floats", ranges, "ranges")),
                    {angle_min, angle_increment, range_max}, range_min);
  return array_of(cloud.points);
}

std::pair<std::optional<Floats>, std::string> settled_times(const ArrayLike& values, double stamp) {
  const Buffer buffer(checked("numbers", values, "times", nb::make_tuple(nb::none())),
                      Buffer::kPacked);
  const PointTimes times = settle_point_times(
      {static_cast<const double*>(buffer.data), buffer.bytes / sizeof(double)}, stamp);
  if (times.seconds.empty()) return {std::nullopt, std::string(times.note)};
  return {array_of(times.seconds), std::string(times.note)};
}

void bind_perception(nb::module_& module) {
  using Shared = SharedStage<PerceptionStage>;
  nb::class_<Shared>(module, "Perception",
                     "From lidar scans to tracked obstacles: ground, clusters, hulls and tracks.")
      .def(
          "__init__",
          [](Shared* self, const Config* config) {
            const PilotConfig& pilot = Config::or_default(config).values().pilot;
            const Vehicle& vehicle = pilot.vehicle;
            new (self)
                Shared({vehicle,
                        Deskewer(pilot.localization.deskew),
                        {pilot.perception, {vehicle.length, vehicle.width, vehicle.height}}});
          },
          "config"_a = nb::none())
      .def("update", &perceive, "time"_a, "clouds"_a, "state"_a = nb::none(),
           "route"_a = nb::none(),
           "One cloud per lidar. Without `state` the vehicle stands at the origin, and without\n"
           "`route` the way ahead is its x axis.");
}

void bind_localization(nb::module_& module) {
  using Shared = SharedStage<Localizer>;
  nb::class_<Shared>(
      module, "Localizer",
      "Finds lidar scans in a point-cloud map by the normal distributions transform.")
      .def(
          "__init__",
          [](Shared* self, const ArrayLike& map, const ArrayLike& guess, const Config* config) {
            const Cloud cloud = map_from(map);
            const Pose3 pose = pose_from(guess, "guess");
            const PilotConfig& pilot = Config::or_default(config).values().pilot;
            new (self)
                Shared(without_gil([&] { return Localizer(cloud, pose, pilot.localization); }));
          },
          "map"_a, "guess"_a = nb::none(), "config"_a = nb::none(),
          "`map` has (N, 3) points with z up. `guess` is the first 4 by 4 map_from_vehicle.")
      .def("update", &match_next<Localizer>, "time"_a, "clouds"_a,
           "The next scan of a run, from the last pose moved on at the last velocity.")
      .def(
          "align",
          [](Shared& self, const PyClouds& clouds, const ArrayLike& guess) {
            const Pose3 pose = pose_from(guess, "guess");
            return self.run(clouds, [&](auto views) { return self.stage.align(views, pose); });
          },
          "clouds"_a, "guess"_a, "One scan, from your own guess. `update` does not learn of it.");

  using Odometry = SharedStage<ScanOdometry>;
  nb::class_<Odometry>(
      module, "ScanOdometry",
      "Follows a vehicle with no map, by matching scans to earlier ones. It drifts.")
      .def(
          "__init__",
          [](Odometry* self, const Config* config) {
            new (self)
                Odometry(ScanOdometry(Config::or_default(config).values().pilot.localization));
          },
          "config"_a = nb::none())
      .def("update", &match_next<ScanOdometry>, "time"_a, "clouds"_a,
           "The next scan's pose, in the frame of the first.");
}

}  // namespace

void bind_sensing(nb::module_& module) {
  bind_perception(module);
  bind_localization(module);
  module.def("scan_points", &scan_points, "ranges"_a, "angle_min"_a, "angle_increment"_a,
             "range_max"_a, "range_min"_a, "The points of `Cloud.from_scan`.");
  module.def(
      "names_point_times", [](const std::string& field) { return names_point_times(field); },
      "field"_a, "Whether a cloud's field of this name holds its points' times.");
  module.def("settle_point_times", &settled_times, "values"_a, "stamp"_a,
             "A driver's times as seconds after `stamp`, or None; and what was made of them.");
  module.def("read_cloud", &read_points, "path"_a,
             "The (N, 3) points of a KITTI or nuScenes .bin, a PCD or a PLY file: float32, or\n"
             "float64 where coordinates are too large for that.");
}

}  // namespace wayfield::python
