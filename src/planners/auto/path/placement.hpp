#pragma once

#include "base/simd.hpp"
#include "planners/auto/road_table.hpp"
#include "scene/road_obstacles.hpp"

namespace wayfield::autoplan {

/// An obstacle as a rectangle, with the vehicle's present position as the origin.
struct Body {
  Frame2 frame;
  Vec2 half;
  /// By how much its half length is more than what counts as touching it. Negative for a reserve.
  double slack = 0.0;
  double margin = 0.0;  ///< Nearer than this counts as contact.
  /// The zone that it should be left: to its sides, ahead and behind.
  double room = 0.0;
  double front_zone = 0.0;
  double rear_zone = 0.0;

  Interval s;  ///< Where on the road the vehicle's centre may feel it.
  Interval d;
  double speed = 0.0;  ///< Along the road.
  double nearness_price = 0.0;
  double caution_price = 0.0;  ///< Of nearness, per squared m/s of the vehicle.
  double contact_price = 0.0;
  /// How much touching it counts as a doubt, a hazard and harm. Each is at most the one before.
  double suspicion = 0.0;
  double threat = 0.0;
  double certainty = 0.0;
  double sway = 0.0;   ///< As `threat`, but per second: of where a drift may lead.
  double onset = 1.0;  ///< How much it counts to be touched by it while standing.
};

/// A run of stations, with both ends in it.
struct Stations {
  int first = 0;
  int last = -1;
};

/// The vehicle's pose at each station of a path, in the bodies' frame.
struct Placement {
  float half_length = 0.0F;
  float half_width = 0.0F;
  PerStation<float> x, y, cos, sin, offset;

  /// The part of `within` at which the vehicle may feel `body`.
  Stations near(const RoadTable& road, const Body& body, Stations within) const {
    const Stations run{std::max(road.station_at(body.s.low), within.first),
                       std::min(road.station_at(body.s.high), within.last)};
    if (run.first > run.last) return {};
    Interval offsets = Interval::none();
    for (int quarter = 0; quarter <= 4; ++quarter)
      offsets.include(offset[run.first + quarter * (run.last - run.first) / 4]);
    return offsets.overlaps(body.d) ? run : Stations{};
  }

  /// Calls `visit(station, gap, nearness, sure_gap)`, in a loop that vectorises. The gap is that of
  /// the separating-axis test, and the sure one leaves out the body's slack. Nearness rises from 0
  /// at the zone's border to 1 at the body.
  template <class Visit>
  void sweep(const Body& body, Stations run, Visit visit) const {
    using simd::larger;
    const auto ox = static_cast<float>(body.frame.origin.x);
    const auto oy = static_cast<float>(body.frame.origin.y);
    const auto ax = static_cast<float>(body.frame.axis.x);
    const auto ay = static_cast<float>(body.frame.axis.y);
    const auto length = static_cast<float>(body.half.x);
    const auto width = static_cast<float>(body.half.y);
    const auto per_room = static_cast<float>(1.0 / body.room);
    const auto per_front = static_cast<float>(1.0 / body.front_zone);
    const auto per_rear = static_cast<float>(1.0 / body.rear_zone);
    const auto slack = static_cast<float>(body.slack);
    const float own_length = half_length;
    const float own_width = half_width;
    for (int i = run.first; i <= run.last; ++i) {
      const float dx = x[i] - ox;
      const float dy = y[i] - oy;
      const float c = std::abs(ax * cos[i] + ay * sin[i]);
      const float s = std::abs(ax * sin[i] - ay * cos[i]);
      const float ahead = ax * dx + ay * dy;
      const float along = std::abs(ahead) - length - own_length * c - own_width * s;
      const float across = std::abs(ax * dy - ay * dx) - width - own_length * s - own_width * c;
      const float own_along =
          std::abs(cos[i] * dx + sin[i] * dy) - own_length - length * c - width * s;
      const float own_across =
          std::abs(cos[i] * dy - sin[i] * dx) - own_width - length * s - width * c;
      // Crossing behind another needs less of a gap than following it.
      const float per_zone = ahead > 0.0F ? per_front : per_rear * (1.0F + 2.0F * s);
      const float depth = unit(1.0F - along * per_zone) * unit(1.0F - across * per_room);
      visit(i, larger(larger(along, across), larger(own_along, own_across)), depth * depth,
            larger(larger(along + slack, across),
                   larger(own_along + slack * c, own_across + slack * s)));
    }
  }

  static float unit(float value) { return simd::larger(simd::smaller(value, 1.0F), 0.0F); }
};

/// What bodies make each pose of a placement cost, per second.
struct Prices {
  PerStation<float> nearness;
  PerStation<float> caution;
  PerStation<float> contact;  ///< Before the speed of impact is counted in.
  PerStation<float> speed;    ///< Along the road, of what is touched.
  PerStation<float> suspicion, threat, certainty,
      sway;                 ///< The greatest of the bodies that are touched.
  PerStation<float> onset;  ///< The greatest of the bodies that are touched, or all but.

  void clear(Stations run);
  void add(const Placement& placement, const Body& body, Stations run);

  float impact(int i, float own_speed) const {
    return std::max(onset[i], std::min(own_speed, 1.0F)) *
           (1.0F + 0.25F * std::abs(own_speed - speed[i]));
  }
  float at(int i, float own_speed) const {
    return nearness[i] + caution[i] * own_speed * own_speed + contact[i] * impact(i, own_speed);
  }
};

}  // namespace wayfield::autoplan
