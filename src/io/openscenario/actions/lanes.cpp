// Actions that move an entity across the road: to another lane, or to an offset from its own.

#include <fmt/core.h>

#include "io/openscenario/actions/action.hpp"
#include "io/openscenario/actions/transition.hpp"

namespace wayfield::openscenario {
namespace {

constexpr Interval kOffsets{-limits::kRoadWidth, limits::kRoadWidth};

/// Gives the lane and the offset to go to, from the actor's place.
using LaneTarget = std::function<RoadPlace(const Stage&, const RoadPlace&)>;
/// Gives the transition for a move of so many metres.
using Pace = std::function<Transition(double)>;

RoadPlace lane_of(const Stage& stage, const Entity& entity, const Node& node) {
  return stage.roads.by_nearest_lane(place_of({entity.pose, entity.place}, stage, node));
}

class SidewaysAction : public Action {
 public:
  SidewaysAction(Node node, int actor, LaneTarget target, Pace pace, bool continuous)
      : Action(actor, kSteering),
        node_(std::move(node)),
        target_(std::move(target)),
        pace_(std::move(pace)),
        continuous_(continuous) {}

 private:
  /// From now on the actor goes by the target's lane. Returns the way left to go, to its left.
  double aim(Stage& stage) const {
    Entity& entity = actor(stage);
    const RoadPlace own = place_of({entity.pose, entity.place}, stage, node_);
    RoadPlace place = target_(stage, own);
    const double move = stage.roads.t_of(place) - stage.roads.t_of(own);
    place.way.forward = own.way.forward;
    place.offset -= move;
    entity.place = place;
    return own.sense() * move;
  }

  bool start(Stage& stage) override {
    if (!actor(stage).present) return true;
    move_ = aim(stage);
    transition_ = pace_(move_);
    extent_ = transition_.extent(move_);
    done_ = 0.0;
    if (extent_ > 0.0) return false;
    actor(stage).sideways = move_;
    stage.carry(actor(stage), 0.0);
    return !continuous_;
  }

  bool run(Stage& stage, double step) override {
    Entity& entity = actor(stage);
    if (!entity.place) return true;
    const double before = transition_.share(done_, extent_);
    done_ += step * (transition_.dimension == Transition::kDistance ? std::abs(entity.speed) : 1.0);
    const double share = transition_.share(done_, extent_);
    entity.sideways = before == 1.0 ? aim(stage) : (share - before) * move_;
    return share == 1.0 && !continuous_;
  }

  Node node_;
  LaneTarget target_;
  Pace pace_;
  bool continuous_;

  Transition transition_;
  double move_ = 0.0;
  double extent_ = 0.0;
  double done_ = 0.0;
};

}  // namespace

ActionPointer read_lane_change(const Node& node, int actor, Context& context) {
  const Node target = node.child("LaneChangeTarget").choice();
  const bool is_relative = target.name() == "RelativeTargetLane";
  if (!is_relative && target.name() != "AbsoluteTargetLane") throw target.unsupported();
  const int other = is_relative ? context.entity(target) : -1;
  const int value = target.whole("value");
  const double offset = node.number_or("targetLaneOffset", 0.0, kOffsets);
  const auto lane_target = [=](const Stage& stage, const RoadPlace& own) {
    int lane = value;
    if (is_relative) {
      const RoadPlace beside = lane_of(stage, stage.entities[other], target);
      lane = lane_beside(beside.way.lane.id, beside.way.forward ? value : -value);
    }
    if (const auto place = stage.roads.on_lane(own.road(), lane, own.s, offset)) return *place;
    throw target.error(fmt::format("road '{}' has no lane {} at s = {:.1f}",
                                   stage.roads.road_of(own).id, lane, own.s));
  };
  const Node dynamics = node.child("LaneChangeActionDynamics");
  dynamics.pick("followingMode", {"position", "follow"}, 0);
  return std::make_unique<SidewaysAction>(
      node, actor, lane_target, [pace = Transition::read(dynamics)](double) { return pace; },
      false);
}

ActionPointer read_lane_offset(const Node& node, int actor, Context& context) {
  const Node target = node.child("LaneOffsetTarget").choice();
  const bool is_relative = target.name() == "RelativeTargetLaneOffset";
  if (!is_relative && target.name() != "AbsoluteTargetLaneOffset") throw target.unsupported();
  const int other = is_relative ? context.entity(target) : -1;
  const double value = target.number("value", kOffsets);
  const auto lane_target = [=](const Stage& stage, RoadPlace place) {
    place.offset = value;
    if (!is_relative) return place;
    const RoadPlace beside = lane_of(stage, stage.entities[other], target);
    if (beside.road() != place.road()) {
      place.offset += beside.offset;
      return place;
    }
    return stage.roads.on_lane(place.road(), beside.way.lane.id, place.s, beside.offset + value)
        .value_or(place);
  };
  const Node dynamics = node.child("LaneOffsetActionDynamics");
  const Transition::Shape shape = Transition::shape_in(dynamics);
  const double most =
      dynamics.number_or("maxLateralAcc", kInfinity, {1e-6, limits::kCoordinates.high});
  const auto pace = [=](double move) {
    // Each shape's greatest acceleration, for a move of 1 in a time of 1. A linear one has no
    // bound, and takes as long as two halves at the greatest acceleration would.
    constexpr std::array kSharpest{0.0, 4.0, 6.0, 0.5 * kPi * kPi};
    return Transition{shape, Transition::kTime,
                      std::sqrt(kSharpest[shape] * std::abs(move) / most)};
  };
  return std::make_unique<SidewaysAction>(node, actor, lane_target, pace, node.flag("continuous"));
}

}  // namespace wayfield::openscenario
