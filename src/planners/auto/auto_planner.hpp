#pragma once

#include "planners/auto/escape/escape.hpp"
#include "planners/auto/refiner.hpp"
#include "planners/auto/speed/speed_search.hpp"
#include "planners/auto/speed/speed_smoother.hpp"
#include "wayfield/planners/planner.hpp"

namespace wayfield::autoplan {

/// Searches manoeuvres in space and time, refines the best by MPC, and takes the first that passes
/// the check. Where none can be driven, it searches the controls themselves for an escape.
class AutoPlanner final : public Planner {
 public:
  AutoPlanner(const AutoConfig& config, const Vehicle& vehicle);

  void plan(const Scene& scene, const PlanCheck& check, Plan& plan) noexcept override;
  void draw(const Scene& scene, Sketch& sketch) const override;

 private:
  struct Manoeuvre {
    const Path* path = nullptr;
    SpeedPlan speeds;  ///< Of infinite rank until one is found.
    bool tried = false;

    double rank() const { return speeds.rank; }
  };

  void survey(const Scene& scene);
  void search_paths();
  void rematch();
  void lay(const Path& path);
  void search_speeds(Manoeuvre& manoeuvre, SpeedSearch::Bins bins, double bound);
  bool holds(const Manoeuvre& manoeuvre, double rise) const;
  Manoeuvre* take_best_untried();
  /// Returns the severity of `trajectory`, the least among those tried.
  double refine_best(const Scene& scene, const PlanCheck& check, Trajectory& trajectory);
  /// Writes `course_`.
  Costs time_course(const Manoeuvre& manoeuvre);
  bool is_stuck(const Scene& scene) const;
  /// False if they point there already.
  bool turn_wheels(const Scene& scene, Trajectory& trajectory) const;
  bool is_run_down(const Scene& scene) const;
  bool hopeless(const Scene& scene) const;
  bool in_trouble(const Scene& scene, const Trajectory& trajectory) const;
  bool try_escape(const Scene& scene, const PlanCheck& check, double severity,
                  Trajectory& trajectory);
  bool escape(const Scene& scene, const PlanCheck& check, double severity, Trajectory& trajectory);

  AutoConfig config_;
  Vehicle vehicle_;
  Pace pace_;
  RoadTable road_;
  RoadObstacles obstacles_;
  PathMaker path_maker_;
  PathMap map_;
  TrafficMap traffic_;
  SpeedSearch search_;
  SpeedSmoother smoother_;
  Refiner refiner_;
  Escape escape_;

  std::vector<Manoeuvre> manoeuvres_;
  const Path* laid_ = nullptr;  ///< The path that `map_` is laid along.
  std::size_t turn_ = 0;        ///< Of the paths that are searched in turn.
  int cycles_held_ = 0;         ///< Since the last fine search.
  Ranking ranking_;
  Course course_;
  Trajectory trial_;
  Path chosen_path_;
  SpeedPlan chosen_speeds_;
  Costs chosen_costs_;
  Trajectory chosen_reference_;
  bool cornered_ = false;   ///< The chosen path soon leaves the road.
  double hemmed_in_ = 0.0;  ///< The way round what the vehicle has come too near to; else zero.
  bool strayed_ = false;    ///< The chosen manoeuvre could not be followed.
  Trajectory last_;
  Trajectory last_escape_;  ///< Empty unless the last plan was one.
  int rest_ = 0;            ///< Cycles until an escape is searched for again.
};

}  // namespace wayfield::autoplan
