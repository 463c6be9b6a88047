#pragma once

#include <vector>

#include "prediction/lane_fit.hpp"
#include "prediction/precedence.hpp"

namespace wayfield {

/// Every way that each road user may take over a lane map in the next seconds. One user's ways form
/// a tree of legs. A way ends at a light that its driver will stop for, behind someone who stands,
/// and before a turn that is too near for its speed.
class Ways {
 public:
  struct User {
    int id = 0;
    Vec2 position;
    double speed = 0.0;
    double accel = 0.0;
    Interval length;  ///< Of its shape along its course, from `position`.
    LanePlace place;  ///< The likeliest.
    bool fills_lane = false;

    bool stands() const;
  };

  /// A lanelet on a way. Distances count from the user's position.
  struct Leg {
    int user = 0;
    int lanelet = 0;
    double begins = 0.0;
    double ends = kInfinity;  ///< Where the user's front halts.
    double top_speed = 0.0;   ///< That it may gather here.
    // Where the front enters the leg, or now if it has: how soon at the earliest, and how fast.
    double time = 0.0;
    double speed = 0.0;
    Light light;                   ///< The last that the way passes.
    double light_at = -kInfinity;  ///< Where it does.
  };

  struct Passage {
    double time = 0.0;
    double speed = 0.0;
  };

  Ways();

  /// Does not allocate. Of too many users and legs, it keeps the nearest to `centre`.
  void find(const LaneMap& map, std::span<const Object> objects,
            std::span<const SignalState> signals, Vec2 centre);
  void clear();

  std::span<const Leg> legs() const { return legs_; }
  const User& user_of(const Leg& leg) const { return users_[leg.user]; }

  /// From the user's front to `s` on the leg's lanelet.
  double distance_to(const Leg& leg, double s) const {
    return leg.begins + s - user_of(leg).length.high;
  }
  /// The earliest that its front may be there. Never, if its way ends before.
  Passage passage(const Leg& leg, double s) const;
  /// The light that the user has at the junction in which `s` lies.
  static Light light_before(const Leg& leg, double s);

 private:
  struct Start {
    const Object* object = nullptr;
    double remoteness = 0.0;
    std::array<LanePlace, 4> places;
    int count = 0;
  };

  void place(const Object& object, Vec2 centre);
  void grow(int user, const Start& start);
  /// Adds `leg`, if it can be driven, with what its lanelet means for it.
  void add(Leg leg);
  /// Minds the stops of `lanelet`, which `begins` there, that `holds`.
  template <class Holds>
  void meet_lights(int lanelet, double begins, Holds holds, Leg& leg) const;

  const LaneMap* map_ = nullptr;
  std::span<const SignalState> signals_;
  std::vector<Start> starts_;
  std::vector<User> users_;
  std::vector<Leg> legs_;
};

}  // namespace wayfield
