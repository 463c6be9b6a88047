#pragma once

#include <memory>
#include <span>

#include "wayfield/localization/localizer.hpp"
#include "wayfield/perception/perception.hpp"
#include "wayfield/pilot/decision.hpp"
#include "wayfield/planners/planners.hpp"
#include "wayfield/prediction/lstm_config.hpp"
#include "wayfield/prediction/predictor.hpp"
#include "wayfield/safety/config.hpp"
#include "wayfield/vehicle/estimator_config.hpp"

namespace wayfield {

/// kBenchmark is for replays such as CommonRoad's, and never for a vehicle.
enum class Profile { kDefault, kBenchmark };

inline constexpr std::array<std::string_view, 2> kProfileNames{"default", "benchmark"};

struct PilotConfig {
  double period = 0.1;
  double speed = 0.0;
  PredictorKind predict = PredictorKind::kLane;
  LstmConfig lstm;
  PlannerConfig planning;
  Rules rules;
  Vehicle vehicle;
  EstimatorConfig estimator;
  PerceptionConfig perception;
  LocalizationConfig localization;
  SafetyConfig safety;
  Profile profile = Profile::kDefault;  ///< The last that was adopted.

  /// Overwrites the settings that a profile governs.
  void adopt(Profile chosen);

  void declare(Settings& s) {
    s.add_indexed(
        "profile", kProfileNames,
        "benchmark, which CommonRoad input chooses, sets rules.breaking=goal, "
        "rules.traffic_reacts=false, safety.memory=0 and safety.brake_share=1",
        [this] { return static_cast<int>(profile); },
        [this](int index) { adopt(static_cast<Profile>(index)); }, true);
    s.add("period", period, "s", {0.005, 1}, "Time between cycles");
    s.add("speed", speed, "m/s", {0, 120},
          "Highest speed wished for. 0: the road's limit or, where it has none, the greater of "
          "the start speed and vehicle.cruise_speed");
    s.add_choice("predict", predict, kPredictorNames, "How other traffic is predicted");
    s.add_section("lstm", lstm);
    planning.declare(s);
    s.add_section("rules", rules);
    s.add_section("vehicle", vehicle);
    s.add_section("estimator", estimator);
    s.add_section("perception", perception);
    s.add_section("localization", localization);
    s.add_section("safety", safety);
  }
};

/// What the sensors report in one cycle. The spans need last only for the call.
struct Observation {
  double time = 0.0;  ///< Now, in seconds on any clock that runs forwards.
  VehicleState state;
  std::span<const CloudView> clouds;
  std::span<const Object> objects;
  std::span<const SignalState> signals;
  /// How long before `time` all this was measured, s. When nothing new has arrived, pass the last
  /// measurements again with their greater age.
  double age = 0.0;
  /// The road's grip if it is known to be below `vehicle.grip`, m/s^2. Only a positive one counts.
  double grip = 0.0;
};

/// The whole planner: call `step` once per control cycle.
class Pilot {
 public:
  /// Throws InputError for a setting out of range.
  Pilot(const PilotConfig& config, Route route);
  Pilot(Pilot&&) noexcept;
  Pilot& operator=(Pilot&&) noexcept;
  ~Pilot();

  /// From now on the pilot finds its own pose, by matching the clouds to `map`, and ignores the
  /// observed position and yaw. The map is in the route's frame, and is not kept. Until a scan fits
  /// it, and whenever none has for `localization.coast_time`, the vehicle is stopped. Throws
  /// InputError for a map without points, or a guess that is not finite.
  void localize_in(const Cloud& map, const Pose3& map_from_vehicle_guess);

  /// Takes another route between two cycles. Steering goes on from the last command, and tracks
  /// are kept. It allocates, and throws InputError as the constructor does; the old route then
  /// stays.
  void set_route(Route route);

  /// Gives the route another `goal_pose`, as `set_route` would.
  void set_goal(const GoalPose& goal);

  /// For when a decision's reason is `kNoWay` or `kMissedTurn`: takes another way over the route's
  /// lane map, by the stops that are left, as `set_route` would. False if the reason is another, if
  /// there is no such way, or if a gap is still worth waiting for. Ask about once a second.
  bool find_another_way();

  /// Ends the wait at the passenger stop where the vehicle stands. False if it stands at none.
  bool release();

  /// The route that is being driven.
  const Route& route() const;

  /// The result is valid until the next call. Does no I/O, and does not allocate after the first
  /// cycles.
  const Decision& step(const Observation& observation) noexcept;

  /// Perceives without deciding, for while something else drives. A lidar track needs a few scans
  /// to have a velocity, so call this in the cycles before the first `step`.
  void watch(const Observation& observation) noexcept;

  /// What the last cycle made of its clouds. Empty until there has been one.
  const Percept& percept() const;

  /// How the last scan matched the map. Null without `localize_in`.
  const Fix* fix() const;

  /// Draws what the last cycle saw, considered and chose.
  void draw(Sketch& sketch) const;

 private:
  class Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace wayfield
