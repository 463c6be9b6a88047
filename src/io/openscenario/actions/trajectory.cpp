#include "io/openscenario/actions/action.hpp"

namespace wayfield::openscenario {
namespace {

/// In either following mode, the actor keeps exactly to the trajectory.
class FollowTrajectoryAction : public Action {
 public:
  FollowTrajectoryAction(const Node& node, const Node& timing, int actor, Context& context)
      : Action(actor, timing ? kBoth : kSteering),
        timed_(timing),
        first_s_(node.number_or("initialDistanceOffset", 0.0, {0.0, limits::kCoordinates.high})) {
    node.child("TrajectoryFollowingMode").pick("followingMode", {"position", "follow"});
    Node source = node.find("Trajectory");  // Version 1.0 has no <TrajectoryRef>.
    if (!source) source = node.find("CatalogReference");
    if (!source) source = node.child("TrajectoryRef").choice();
    trajectory_ = read_trajectory(source, timed_, context);
    if (!timed_) return;
    if (first_s_ > 0.0) throw node.error("initialDistanceOffset with <Timing> is not supported");
    from_start_ = timing.pick("domainAbsoluteRelative", {"absolute", "relative"}) == 1;
    scale_ = timing.number("scale", {1e-3, 1e3});
    delay_ = timing.number("offset");
  }

 private:
  bool start(Stage& stage) override {
    Entity& entity = actor(stage);
    entity.path = trajectory_(stage, entity.pose);
    zero_ = delay_ + (from_start_ ? stage.time : 0.0);
    entity.path_s = timed_ ? distance_at(entity, stage.time) : first_s_;
    if (timed_) pace(entity, stage.time, 1e-3);
    stage.put(entity, {entity.path->follower_at(entity.path_s, entity.speed < 0.0)});
    return false;
  }

  bool run(Stage& stage, double step) override {
    Entity& entity = actor(stage);
    if (timed_) pace(entity, stage.time, step);
    stage.carry(entity, entity.speed * step);
    entity.has_moved = true;
    return timed_ ? stage.time + step >= zero_ + scale_ * entity.path->duration() - 1e-6
                  : entity.path_s >= entity.path->length();
  }

  /// Left to itself on a road, an entity follows its lane: along `s`, if it was crossing.
  void let_go(Stage& stage) override {
    constexpr double kAcross = 0.1;  // The cosine of an angle to the road.
    Entity& entity = actor(stage);
    const std::shared_ptr<const Path> path = std::move(entity.path);
    if (!path || !entity.place || entity.speed == 0.0) return;
    RoadPlace& place = *entity.place;
    const double to_road =
        path->at(entity.path_s).yaw - stage.roads.road_of(place).at(place.s).pose.yaw;
    place.way.forward = (std::cos(to_road) > -kAcross) == (entity.speed > 0.0);
    entity.pose.yaw = stage.roads.pose_of(place).yaw;
  }

  double distance_at(const Entity& entity, double time) const {
    return entity.path->distance_at((time - zero_) / scale_);
  }

  /// A last step that is cut short is made at the speed of the step before the end.
  void pace(Entity& entity, double time, double step) const {
    const double end = std::min(time + step, zero_ + scale_ * entity.path->duration());
    entity.speed =
        kSpeeds.clamp((distance_at(entity, end) - distance_at(entity, end - step)) / step);
  }

  Trajectory trajectory_;
  bool timed_;
  double first_s_;
  bool from_start_ = false;
  double scale_ = 1.0;
  double delay_ = 0.0;
  double zero_ = 0.0;  ///< When the trajectory's clock shows zero.
};

}  // namespace

ActionPointer read_follow_trajectory(const Node& node, int actor, Context& context) {
  const Node reference = node.child("TimeReference");
  reference.find("None");
  return std::make_unique<FollowTrajectoryAction>(node, reference.find("Timing"), actor, context);
}

}  // namespace wayfield::openscenario
