#pragma once

#include <memory>
#include <optional>
#include <span>

#include "wayfield/road/route.hpp"

namespace wayfield {

/// The lanes of a road, the same all along it.
struct RoadLayout {
  int lanes = 1;     ///< In our direction.
  int lane = 0;      ///< The one that the waypoints run down, counted from 0 at the kerb.
  int oncoming = 0;  ///< Lanes.
  double lane_width = 3.5;
  bool keeps_left = false;
};

struct RoadPlan;

/// Puts a town's rules on a plain line. Each `s` is in metres along the line through the waypoints,
/// and calls may come in any order. Everything here throws InputError.
class RouteBuilder {
 public:
  /// The line passes through every point, as ReferenceLine does.
  explicit RouteBuilder(std::span<const Vec2> points, const RoadLayout& layout = {});
  RouteBuilder(RouteBuilder&&) noexcept;
  RouteBuilder& operator=(RouteBuilder&&) noexcept;
  ~RouteBuilder();

  /// From `s` on, m/s.
  RouteBuilder& speed_limit(double s, double limit);
  /// From `s` on, the road reaches this far to each side of the waypoints, in place of its lanes'
  /// edges. It tapers over the 10 m before.
  RouteBuilder& widths(double s, double left, double right);
  RouteBuilder& stop_sign(double s);
  RouteBuilder& light(double s, int signal_id);
  /// A line at which to give way to traffic that drives along `lane`, which crosses our lanes or
  /// ends in one of them within 25 m after it. Without `lane`: to a two-way road straight across.
  RouteBuilder& give_way(double s, std::span<const Vec2> lane = {});
  /// One that begins at `s`. See Crossing.
  RouteBuilder& crossing(double s, double width = 4.0, bool walkers_first = true,
                         std::optional<int> signal_id = std::nullopt);
  /// See PassengerStop.
  RouteBuilder& passenger_stop(double s, double wait = kInfinity);
  /// The route must move over by one lane within `room`: `side` is 1 to the left, -1 to the right.
  RouteBuilder& lane_change(Interval room, int side);

  /// It has a lane map of the road and of those that it gives way to.
  Route build() const;

 private:
  std::unique_ptr<RoadPlan> plan_;
};

}  // namespace wayfield
