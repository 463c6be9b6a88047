#pragma once

#include <array>

#include "wayfield/road/lane_map.hpp"
#include "wayfield/scene/scene.hpp"

namespace wayfield::autoplan {

/// The search looks this far ahead, at these moments.
inline constexpr int kMoments = 35;
inline constexpr double kMomentStep = 0.2;
inline constexpr double kHorizon = kMoments * kMomentStep;

inline constexpr int kMaxStations = 288;

template <class T>
using PerStation = std::array<T, kMaxStations>;

/// The road within the horizon's reach, at evenly spaced stations. They lie on a grid that is fixed
/// to the road, so that a path can be carried from one cycle to the next without blurring.
struct RoadTable {
  double start = 0.0;  ///< The `s` of the first station, just behind the vehicle.
  double spacing = 1.0;
  int count = 0;
  PerStation<LinePoint> line;
  PerStation<Interval> edges;
  PerStation<const RoadSection*> sections;
  /// The offset at which the body's sweep is centred on the line. In a bend the nose swings out, so
  /// a long vehicle keeps inside.
  PerStation<double> home;
  /// Where the rules wish the vehicle to drive: on the line, or else from `aimed_from` on beside
  /// it.
  PerStation<double> aim;
  double aimed_from = kInfinity;
  double aimed_by = kInfinity;  ///< The `s` by which it has to be in another lane.

  /// `top_speed` is the fastest that the vehicle means to go.
  void update(const Scene& scene, const Vehicle& vehicle, double top_speed) {
    const double speed = scene.ego.speed;
    const double mean_speed = std::min(std::max(speed, top_speed) + vehicle.comfort_accel,
                                       speed + 0.5 * vehicle.comfort_accel * kHorizon);
    const double gentle_stop = square(speed) / vehicle.comfort_brake;
    const double reach = std::max({mean_speed * kHorizon, gentle_stop, 6.0 * vehicle.length});
    spacing = std::exp2(std::ceil(std::log2(reach / (kMaxStations - 2))));
    start = spacing * std::floor(scene.place.s / spacing);
    count = static_cast<int>(reach / spacing) + 2;
    const bool keeps_to_line = has_pavements(*scene.route);
    for (int i = 0; i < count; ++i) {
      line[i] = scene.route->line.at(s_of(i));
      edges[i] = scene.route->edges_at(s_of(i));
      sections[i] = &scene.route->section_at(s_of(i));
      home[i] = keeps_to_line ? 0.0 : swing_at(scene.route->line, vehicle, s_of(i));
    }
  }

  /// People wait on the corners of such a map, and the route's line has been laid clear of them.
  static bool has_pavements(const Route& route) {
    return route.map && !(route.crossings.empty() && route.map->features().kerbs.empty());
  }

  static double swing_at(const ReferenceLine& route, const Vehicle& vehicle, double s) {
    const double nose = 0.5 * vehicle.length + vehicle.rear_axle;
    const double arm = 0.75 * vehicle.length;
    const LinePoint foot = route.at(s);
    const Vec2 sag = route.at(s + arm).position + route.at(s - arm).position - 2.0 * foot.position;
    const double curvature = cross(foot.tangent, sag) / square(arm);
    const double swing = curvature * (0.25 * square(nose) - 0.5 * square(vehicle.rear_axle));
    return std::clamp(swing, -vehicle.width, vehicle.width);
  }

  double s_of(int station) const { return start + station * spacing; }
  double end() const { return s_of(count - 1); }
  int clamped(int station) const { return std::clamp(station, 0, count - 1); }
  int station_at(double s) const {
    return static_cast<int>(std::clamp((s - start) / spacing + 0.5, 0.0, count - 1.0));
  }
  int stations_in(double distance) const { return static_cast<int>(distance / spacing + 0.5); }
};

}  // namespace wayfield::autoplan
