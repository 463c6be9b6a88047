#pragma once

#include <span>
#include <vector>

#include "road/lane_trace.hpp"
#include "wayfield/perception/perception.hpp"
#include "wayfield/scene/scene.hpp"

namespace wayfield {

/// The share of the vehicle's clearance that is kept from a road's edge or a kerb.
inline constexpr double kEdgeClearance = 0.25;

inline double clearance_share(const Forecast& forecast) {
  constexpr double kPavementClearance = 0.6;
  if (forecast.is_on_pavement()) return kPavementClearance;
  return forecast.id == Percept::kKerbId ? kEdgeClearance : 1.0;
}

/// The extent of an obstacle, or of a piece of one, in the route's frame.
struct RoadBox {
  Interval s;
  Interval d;
  double speed = 0.0;      ///< Along the route.
  int forecast = 0;        ///< Its index in `Scene::forecasts`.
  double clearance = 1.0;  ///< The share of the vehicle's clearance that it is due.
};

/// Whether `box` is coming up behind the vehicle, in its track.
inline bool follows_vehicle(const RoadBox& box, const Scene& scene, const Vehicle& vehicle) {
  const FrenetPoint place = scene.place;
  return box.speed > 0.0 && box.s.high < place.s &&
         box.d.grown(0.5 * vehicle.width)
             .contains(place.d + lane_drift(*scene.route, place, box.s.middle()));
}

/// The forecasts that touch a stretch of road, as boxes in the route's frame at equal time steps.
class RoadObstacles {
 public:
  static constexpr std::size_t kMaxStanding = 2048;
  static constexpr std::size_t kMaxMoving = 128;  ///< At one step.

  /// `piece` is the length into which standing obstacles are cut, so that a slanted one stays slim.
  RoadObstacles(double step, int steps, double piece);

  /// Where on the road what stands may matter, if that is less far than for what moves.
  struct Reach {
    double from;  ///< An `s`.
    double margin;
  };

  /// Keeps what lies within `stretch`, and within `margin` of the road. Does not allocate.
  void update(const Scene& scene, Interval stretch, double margin, Reach standing);
  void update(const Scene& scene, Interval stretch, double margin) {
    update(scene, stretch, margin, {stretch.low, margin});
  }

  double step() const { return step_; }
  int steps() const { return static_cast<int>(moving_.size()) - 1; }
  Interval stretch() const { return stretch_; }
  bool any_moving() const { return any_moving_; }

  /// What stays in place all the time.
  std::span<const RoadBox> standing() const { return standing_; }
  /// The rest, `index` steps from now.
  std::span<const RoadBox> moving(int index) const { return moving_[index]; }

 private:
  struct Nearest {
    double s;
    double distance;
  };

  Nearest nearest_waypoint(Vec2 point) const;
  void add_standing(const Scene& scene, int index);
  void add_moving(const Scene& scene, int index);
  void keep(const Route& route, const RoadBox& box, double margin,
            std::vector<RoadBox>& boxes) const;

  double step_;
  double piece_;
  Interval stretch_;
  double margin_ = 0.0;
  Reach standing_reach_{};
  double reach_ = 0.0;  ///< Nothing farther than this from every waypoint touches the road.
  bool any_moving_ = false;
  std::array<Vec2, 32> waypoints_;
  std::vector<RoadBox> standing_;
  std::vector<std::vector<RoadBox>> moving_;
};

}  // namespace wayfield
