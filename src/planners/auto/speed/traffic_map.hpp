#pragma once

#include <optional>
#include <vector>

#include "planners/auto/path/placement.hpp"
#include "planners/pace.hpp"
#include "prediction/second_guess.hpp"
#include "wayfield/planners/auto_config.hpp"

namespace wayfield::autoplan {

/// Something to stay behind.
struct Leader {
  double s = 0.0;  ///< Of the vehicle's centre, when it touches.
  double speed = 0.0;
};

/// What moving traffic means for each station of a path, at each moment.
class TrafficMap {
 public:
  TrafficMap(const AutoConfig& config, const Vehicle& vehicle);

  /// Once per cycle. The arguments last until the cycle's end.
  void prepare(const Scene& scene, const RoadObstacles& obstacles, const Pace& pace);

  /// Prices only `stations`, since a search visits few. Null if nothing comes near them.
  const Prices* price(const RoadTable& road, const Placement& placement, int moment,
                      Stations stations);

  /// Those who drive along the path at the horizon's end. Valid until the next call.
  std::span<const Leader> last_leaders(const RoadTable& road, const Placement& placement);

  bool expects_oncomer() const { return last_oncomer_.has_value(); }

  std::span<const Body> bodies(int moment) const { return bodies_[moment]; }

 private:
  /// The stretch of a borrowable lane that one who comes the other way lays claim to.
  struct Oncomer {
    Body body;
    SecondGuess guess;
    double shift = 0.0;  ///< Of the stretch's middle from theirs.
    double seen_at = 0.0;

    double s_at(double time) const { return guess.s.high + guess.speed * (time - seen_at); }
  };

  Body body_of(const RoadBox& box, double time, double weight) const;
  void set_threat(const RoadBox& box, double time, Body& body) const;
  double urgent_time() const;
  double gap_behind(const RoadBox& box, double speed) const;
  void keep(int moment, const Body& body);
  /// `body`, moved along the road to where one who is at `guess` now has gone after `way`.
  Body moved_on(Body body, const SecondGuess& guess, double way, double speed) const;

  void add_drifter(const RoadObstacles& obstacles, const RoadBox& now, const SecondGuess& guess);
  void add_braker(const RoadBox& now, const SecondGuess& guess);
  bool has_the_lane(const RoadBox& box) const;
  void add_oncomer(const RoadBox& now, SecondGuess guess);
  void keep_oncomer(const Oncomer& oncomer);
  void recall_oncomer();
  bool intrudes(const RoadBox& box, double time) const;
  double remoteness(const RoadBox& box, double time) const;
  void add_intruder(const RoadBox& last);
  void add_pursuer(const RoadObstacles& obstacles);
  bool is_given_wide_berth(const RoadBox& box) const;
  void add_bystanders(const RoadObstacles& obstacles);

  AutoConfig config_;
  Vehicle vehicle_;
  const Scene* scene_ = nullptr;
  const Pace* pace_ = nullptr;
  std::array<std::vector<Body>, kMoments + 1> bodies_;
  std::vector<bool> follows_;  ///< By forecast.
  std::vector<Prices> rows_;
  std::vector<RoadBox> last_boxes_;
  std::vector<Leader> leaders_;
  std::optional<Oncomer> last_oncomer_;  ///< Of those seen, the last to come by.
};

}  // namespace wayfield::autoplan
