#pragma once

#include "planners/freespace/manoeuvre_driver.hpp"

namespace wayfield {

/// Watches the line's planner stand, and says what to do once waiting will not help. Whether there
/// is a way past is planned meanwhile, so that the planner can still set off at any moment.
class Impasse {
 public:
  enum class Remedy {
    kWait,
    kLookForWay,  ///< Plan to `s_beyond()`, without driving.
    kBackUp,      ///< So that the line's planner can pull out, since it knows the traffic.
    kManoeuvre,   ///< Drive the way that was found.
  };

  Impasse(const Vehicle& vehicle, double patience) : vehicle_(vehicle), patience_(patience) {}

  /// For each cycle of the line's planner. `last` is the cause of the one before. `way` is the
  /// driver that has been looking for a way since it was asked to, or null.
  Remedy review(const Scene& scene, const Cause& last, bool at_rest,
                const freespace::ManoeuvreDriver* way);
  /// The vehicle has moved on.
  void end() { *this = {vehicle_, patience_, backed_up_at_}; }

  bool has_begun() const { return stuck_for_ > 0.3 * patience_; }
  /// What it is stuck at.
  const Cause& cause() const { return cause_; }
  double s_beyond(const Scene& scene) const;
  /// Why there is no way past, once that has held for long enough to give the road up. Else empty.
  std::string_view problem() const;
  /// The room that it takes to pull out or in, m.
  double room_to_turn() const { return vehicle_.length + 1.0 / vehicle_.max_curvature(); }

 private:
  Impasse(const Vehicle& vehicle, double patience, Vec2 backed_up_at)
      : vehicle_(vehicle), patience_(patience), backed_up_at_(backed_up_at) {}

  Remedy judge_way(const Scene& scene, const freespace::ManoeuvreDriver& way);

  Vehicle vehicle_;
  double patience_;
  Vec2 backed_up_at_{kInfinity, kInfinity};
  Cause cause_;
  double stuck_for_ = 0.0;  ///< s
  double quiet_for_ = 0.0;  ///< s without traffic in sight.
  double next_look_ = 0.0;  ///< At this `stuck_for_`.
  std::string_view problem_;
};

}  // namespace wayfield
