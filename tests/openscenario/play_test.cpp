#include "base/text.hpp"
#include "openscenario/played.hpp"

namespace wayfield::testing {
namespace {

using Positions = Played;
using Actions = Played;
using Conditions = Played;
using Storyboard = Played;

Xml against_s(double s) {
  return tag("LanePosition", fmt::format("roadId='1' laneId='1' s='{}'", s),
             tag("Orientation", "h='${pi}'"));
}

Xml route_to_north() {
  return tag("Route", "",
             tag("Waypoint/Position", "", in_lane(-1, 10, "west")) +
                 tag("Waypoint/Position", "", in_lane(1, 0, "north")));
}

Xml state_of(std::string_view name, std::string_view state, std::string_view attributes = "") {
  return by_value(
      tag("StoryboardElementStateCondition",
          fmt::format("storyboardElementType='event' storyboardElementRef='{}' state='{}'", name,
                      state)),
      attributes);
}

TEST_F(Positions, RelativeOnesWaitForTheirEntityWhereverItIsPlaced) {
  const auto placed = [&](const char* name, const char* attributes, const Xml& inner = "") {
    script.other = teleport(tag(name, std::string("entityRef='Ego' ") + attributes, inner));
    return play_until(0.0);
  };
  EXPECT_THAT(placed("RelativeLanePosition", "dLane='-1' ds='7' offset='0.5'"),
              IsAt(27, -4.75, 1e-9));
  EXPECT_NEAR(placed("RelativeLanePosition", "dLane='1' dsLane='7'").pose.yaw, 0.0, 1e-9);
  EXPECT_THAT(placed("RelativeRoadPosition", "ds='-5' dt='2'"), IsAt(15, 0.25, 1e-9));
  script.ego = teleport(against_s(20));
  EXPECT_THAT(placed("RelativeObjectPosition", "dx='5' dy='1'"), IsAt(15, 0.75, 1e-9));
  EXPECT_THAT(placed("RelativeWorldPosition", "dx='5' dy='1'"), IsAt(25, 2.75, 1e-9));
  EXPECT_NEAR(
      placed("RelativeObjectPosition", "dx='5' dy='1'", tag("Orientation", "type='relative' h='1'"))
          .pose.yaw,
      kPi + 1.0, 1e-9);
  EXPECT_NEAR(
      placed("RelativeObjectPosition", "dx='5' dy='1'", tag("Orientation", "type='absolute' h='1'"))
          .pose.yaw,
      1.0, 1e-9);
}

TEST_F(Positions, AnOrientationWithoutATypeIsRelativeFromVersion13On) {
  script.ego = teleport(against_s(20));
  script.other = teleport(
      tag("RelativeObjectPosition", "entityRef='Ego' dx='5' dy='0'", tag("Orientation", "h='1'")));
  EXPECT_NEAR(play_until(0.0).pose.yaw, kPi + 1.0, 1e-9);
  const auto older = openscenario::read_source(
      {folder.write("scenario.xosc", replaced(script.text(), "revMinor='3'", "revMinor='2'"))});
  EXPECT_EQ(openscenario::Play(*older).stage().entities[1].pose.yaw, 1.0);
}

TEST_F(Positions, ThoseOfARouteCountItsWayOnARoadThatRunsTheOther) {
  road = junction_roads();
  script.ego = teleport(in_lane(-1, 20, "west"));
  script.other = teleport(tag("RoutePosition", "",
                              tag("RouteRef", "", route_to_north()) +
                                  tag("InRoutePosition/FromLaneCoordinates",
                                      "pathS='${90 + 5 * pi + 30}' laneId='-1' laneOffset='-1'")));
  EXPECT_THAT(play_until(0.0), IsAt(112.75, 40, 1e-6));
  EXPECT_NEAR(std::sin(play_until(0.0).pose.yaw), 1.0, 1e-9);
}

TEST_F(Actions, AnEntityGoesStraightOnUnlessItHasARoute) {
  road = junction_roads();
  script.ego = teleport(in_lane(-1, 20, "west"));
  script.other = teleport(in_lane(-1, 90, "west")) + speed_to("5");
  EXPECT_THAT(play_until(10.0), IsAt(140, -1.75, 1e-6));
  const double north = 10.0 + 40.0 - 11.75 * kPi / 2.0;  // Its lane is longer than the road's line.
  for (const Xml& action : {tag("AssignRouteAction", "", route_to_north()),
                            tag("AcquirePositionAction/Position", "", in_lane(1, 0, "north"))}) {
    script.events = event("turn", tag("PrivateAction/RoutingAction", "", action), from_time(1));
    EXPECT_THAT(play_until(10.0), IsAt(111.75, north, 1e-6));
  }
}

TEST_F(Actions, SpeedChangesTakeTheirTimeDistanceOrRate) {
  const auto speed_at = [&](double time, const std::string& how) {
    script.events = event("faster", speed_to("9", how), from_time(1));
    return play_until(time).speed;
  };
  EXPECT_NEAR(speed_at(2.0, dynamics("linear", "rate", 2)), 7.0, 1e-9);
  EXPECT_NEAR(speed_at(2.0, dynamics("cubic", "time", 4)), 5.0 + 4.0 * 5.0 / 32.0, 1e-9);
  EXPECT_NEAR(speed_at(2.0, dynamics("sinusoidal", "distance", 21)), 6.0, 1e-9);
  EXPECT_EQ(speed_at(9.0, dynamics("linear", "rate", 0)), 5.0);
  // The car can do 5 m/s^2.
  EXPECT_NEAR(speed_at(1.4, dynamics("linear", "rate", 8)), 7.0, 1e-9);
  EXPECT_NEAR(speed_at(1.4, dynamics("linear", "rate", 8) + " followingMode='position'"), 8.2,
              1e-9);
}

TEST_F(Actions, ALaneChangePeaksAtItsRateAndKeepsTheSpeedAlongItsPath) {
  script.events = event(
      "change", lane_change(-2, dynamics("sinusoidal", "rate", 0.875 * kPi / 2.0)), from_time(1));
  EXPECT_NEAR(play_until(3.0).pose.position.y, -3.5, 1e-9);
  EXPECT_NEAR(play_until(3.0).velocity.y, -0.875 * kPi / 2.0, 0.01);
  EXPECT_NEAR(play_until(6.0).pose.position.y, -5.25, 1e-9);
  EXPECT_NEAR(play_until(6.0).travelled, 30.0, 1e-6);
  EXPECT_NEAR(time_of(state_of("change", "endTransition")), 5.0, 1e-6);
}

TEST_F(Actions, AnOffsetTakesAsLongAsItsAccelerationNeeds) {
  script.other = teleport(against_s(200)) + speed_to("5");
  script.events =
      event("swerve",
            tag("PrivateAction/LateralAction/LaneOffsetAction", "",
                tag("LaneOffsetActionDynamics", "dynamicsShape='cubic' maxLateralAcc='1.5'") +
                    tag("LaneOffsetTarget/AbsoluteTargetLaneOffset", "value='1'")),
            from_time(0));
  EXPECT_NEAR(play_until(1.0).pose.position.y, 2.25, 1e-9);
  EXPECT_NEAR(play_until(4.0).pose.position.y, 2.75, 1e-9);
}

TEST_F(Actions, ADistanceIsTakenAtOnceOrWithinConstraints) {
  const auto keep = [&](const char* kind, const char* attributes, const Xml& bounds = "") {
    script.events = event("keep", tag(kind, std::string("entityRef='Ego' ") + attributes, bounds),
                          from_time(0));
  };
  const char* along = "PrivateAction/LongitudinalAction/LongitudinalDistanceAction";
  keep(along, "timeGap='2' freespace='true'");
  EXPECT_THAT(play_until(0.0), IsAt(44, -1.75, 1e-6));
  keep(along, "distance='8' continuous='true' displacement='trailingReferencedEntity'");
  EXPECT_THAT(play_until(5.0), IsAt(62, -1.75, 1e-6));
  script.stop = from_time(30);
  keep(along, "distance='30' continuous='true'",
       tag("DynamicConstraints", "maxAcceleration='1' maxDeceleration='1'"));
  EXPECT_NEAR(play_until(2.0).speed, 5.0, 2.0 + 1e-9);
  EXPECT_THAT(play_until(25.0), IsAt(300, -1.75, 0.05));
  keep("PrivateAction/LateralAction/LateralDistanceAction",
       "distance='1' freespace='true' displacement='rightToReferencedEntity'");
  EXPECT_THAT(play_until(0.0), IsAt(80, -4.75, 1e-6));
}

TEST_F(Actions, ASynchronisedEntityArrivesWithItsMasterWhetherEarlyOrLate) {
  script.stop = from_time(60);
  for (const double first_speed : {0.0, 2.0, 6.0}) {
    for (const double arrival : {4.0, 8.0, 30.0}) {
      script.other = follow(line_between(at_point(300, -14), at_point(300, 20))) +
                     speed_to(fmt::format("{}", first_speed));
      script.events = event("meet",
                            tag("PrivateAction/SynchronizeAction", "masterEntityRef='Ego'",
                                tag("TargetPositionMaster", "", in_lane(-1, 20 + 10 * arrival)) +
                                    tag("TargetPosition", "", at_point(300, 0)) +
                                    tag("FinalSpeed/AbsoluteSpeed", "value='2'",
                                        tag("TargetDistanceSteadyState", "distance='3'"))),
                            from_time(0));
      // On a trajectory, a new speed counts from the next step on.
      EXPECT_THAT(play_until(arrival + 0.05), IsAt(300, 0, 0.01)) << first_speed << " " << arrival;
      EXPECT_EQ(play_until(arrival - 1.4).speed, 2.0);
    }
  }
}

TEST_F(Actions, TrajectoriesGoBySpeedOrByTime) {
  const Xml line = line_between(at_point(50, -9), at_point(50, 3));
  script.other = follow(line) + speed_to("2");
  EXPECT_THAT(play_until(3.0), IsAt(50, -3, 1e-9));
  script.other = follow(line) + speed_to("-2");
  EXPECT_THAT(play_until(3.0), IsAt(50, -3, 1e-9));
  EXPECT_NEAR(std::sin(play_until(3.0).pose.yaw), -1.0, 1e-9);
  script.other = teleport(at_point(50, -9));
  script.events = event(
      "go", follow(line, tag("Timing", "domainAbsoluteRelative='relative' scale='0.5' offset='1'")),
      from_time(2));
  EXPECT_THAT(play_until(3.0), IsAt(50, -9, 1e-6));
  EXPECT_THAT(play_until(4.0), IsAt(50, -3, 1e-6));
  EXPECT_NEAR(play_until(4.0).speed, 6.0, 1e-6);
}

TEST_F(Actions, AfterATrajectoryAnEntityFollowsTheLaneTheWayThatItWasGoing) {
  const auto facing_back = [](double x, double y) {
    return tag("WorldPosition", fmt::format("x='{}' y='{}' h='3'", x, y));
  };
  script.other = follow(line_between(facing_back(50, -6), facing_back(50, 2))) + speed_to("2");
  EXPECT_THAT(play_until(7.0), IsAt(56, 2, 0.15));
  script.other = follow(line_between(at_point(50, -2), at_point(42, -2))) + speed_to("2");
  EXPECT_THAT(play_until(7.0), IsAt(36, -2, 1e-6));
}

TEST_F(Actions, ASplineOfClothoidsStartsFromTheEntity) {
  // Fresnel's integrals at 1, as in OpenDriveCurve, and then a straight.
  const Xml segments =
      tag("ClothoidSplineSegment", "length='10' curvatureStart='0' curvatureEnd='${pi / 10}'") +
      tag("ClothoidSplineSegment", "length='50' curvatureStart='0' curvatureEnd='0'");
  script.events =
      event("bend", follow(tag("Trajectory/Shape/ClothoidSpline", "", segments)), from_time(2));
  EXPECT_THAT(play_until(5.0), IsAt(90 + 7.798934, -1.75 + 4.382591 + 5, 2e-3));
}

TEST_F(Conditions, FireWhenTheClosedFormSays) {
  // The gap between the boxes is 56 m, and closes at 5 m/s.
  const auto when = [&](const char* name, const char* attributes, const Xml& inner = "") {
    return time_of(by_ego(tag(name, attributes, inner)));
  };
  const Xml other = tag("EntityRef", "entityRef='Other'");
  const Xml ahead = tag("Position", "", at_point(70, -1.75));
  EXPECT_NEAR(when("RelativeDistanceCondition",
                   "entityRef='Other' relativeDistanceType='longitudinal' freespace='true' "
                   "rule='lessOrEqual' value='31'"),
              5.0, 1e-6);
  EXPECT_NEAR(
      when("RelativeDistanceCondition",
           "entityRef='Other' relativeDistanceType='euclidianDistance' rule='lessThan' value='30'"),
      6.05, 1e-6);
  EXPECT_NEAR(when("TimeHeadwayCondition",
                   "entityRef='Other' freespace='true' coordinateSystem='road' rule='lessOrEqual' "
                   "value='1.6'"),
              8.0, 1e-6);
  EXPECT_NEAR(when("TimeToCollisionCondition", "freespace='true' rule='lessThan' value='2.01'",
                   tag("TimeToCollisionConditionTarget", "", other)),
              9.2, 1e-6);
  EXPECT_NEAR(when("CollisionCondition", "", other), 11.2, 0.051);
  EXPECT_NEAR(when("CollisionCondition/ByType", "type='vehicle'"), 11.2, 0.051);
  EXPECT_EQ(when("CollisionCondition/ByType", "type='pedestrian'"), kInfinity);
  EXPECT_NEAR(when("DistanceCondition", "freespace='true' rule='lessOrEqual' value='7'", ahead),
              4.0, 1e-6);
  EXPECT_NEAR(when("ReachPositionCondition", "tolerance='10.1'", ahead), 4.0, 1e-6);
  EXPECT_NEAR(when("TraveledDistanceCondition", "value='25'"), 2.5, 1e-6);

  script.more_init = initially("Ego", speed_to("10"));
  script.ego = teleport(in_lane(-1, 20)) + speed_to("0", dynamics("linear", "rate", 2));
  EXPECT_NEAR(when("SpeedCondition", "rule='lessOrEqual' value='4'"), 3.0, 1e-6);
  EXPECT_NEAR(when("RelativeSpeedCondition", "entityRef='Other' rule='lessOrEqual' value='-1'"),
              3.0, 1e-6);
  EXPECT_NEAR(when("StandStillCondition", "duration='2'"), 7.0, 0.051);
  EXPECT_NEAR(when("AccelerationCondition", "rule='lessThan' value='-1.9'"), 0.05, 1e-6);
  script.ego = teleport(against_s(20));
  EXPECT_EQ(when("AngleCondition", "angleType='heading' angle='-3.14' angleTolerance='0.01'"), 0.0);
  EXPECT_NEAR(when("EndOfRoadCondition", "duration='1'"), 3.0, 0.051);
  EXPECT_NEAR(when("OffroadCondition", "duration='2'"), 4.0, 0.051);
}

TEST_F(Conditions, EdgesAndDelaysMustMeetInOneStep) {
  EXPECT_NEAR(time_of(from_time(1, "delay='2'")), 3.0, 1e-6);
  EXPECT_EQ(time_of(from_time(0, "conditionEdge='rising'")), kInfinity);
  EXPECT_EQ(time_of(from_time(1, "conditionEdge='falling'")), kInfinity);
  EXPECT_EQ(time_of(from_time(1, "conditionEdge='rising'") + from_time(2)), kInfinity);
  EXPECT_NEAR(time_of(from_time(1, "conditionEdge='rising' delay='1.5'") + from_time(2)), 2.5,
              1e-6);
}

TEST_F(Storyboard, PrioritiesStopOrHoldBackEvents) {
  const Xml slow = event("slow", lane_change(-2, dynamics("linear", "time", 4)), from_time(0));
  const auto with = [&](const char* priority) {
    script.events = slow + event("next", speed_to("1"), from_time(1), priority);
  };
  with("priority='override'");
  EXPECT_NEAR(time_of(state_of("slow", "stopTransition")), 1.0, 1e-6);
  EXPECT_EQ(time_of(state_of("slow", "endTransition")), kInfinity);
  with("priority='skip'");
  EXPECT_NEAR(time_of(state_of("next", "skipTransition")), 1.0, 1e-6);
  EXPECT_NEAR(time_of(state_of("next", "startTransition")), 4.0, 1e-6);
  with("priority='parallel'");
  EXPECT_NEAR(time_of(state_of("slow", "completeState")), 4.0, 1e-6);
}

TEST_F(Storyboard, ANewActionTakesTheSpeedFromAnOldOne) {
  script.events = event("first", speed_to("15", dynamics("linear", "rate", 1)), from_time(0)) +
                  event("second", speed_to("3"), from_time(2));
  EXPECT_EQ(play_until(5.0).speed, 3.0);
}

TEST_F(Storyboard, AnEventRepeatsAsOftenAsItMay) {
  script.declarations =
      tag("VariableDeclarations/VariableDeclaration", "name='n' variableType='int' value='0'");
  const Xml count = tag("GlobalAction/VariableAction", "variableRef='n'",
                        tag("ModifyAction/Rule/AddValue", "value='2'"));
  script.events =
      event("count", count, from_time(1), "priority='parallel' maximumExecutionCount='3'");
  EXPECT_LT(time_of(by_value(tag("VariableCondition", "variableRef='n' rule='equalTo' value='6'"))),
            2.0);
  EXPECT_EQ(
      time_of(by_value(tag("VariableCondition", "variableRef='n' rule='greaterThan' value='6'"))),
      kInfinity);
}

TEST_F(Storyboard, AnEntityComesAndGoes) {
  const auto change = [](const Xml& what) {
    return tag("GlobalAction/EntityAction", "entityRef='Other'", what);
  };
  script.events =
      event("go", change(tag("DeleteEntityAction")), from_time(1)) +
      event("come", change(tag("AddEntityAction/Position", "", in_lane(-2, 200))), from_time(3));
  EXPECT_FALSE(play_until(2.0).present);
  EXPECT_TRUE(play_until(4.0).present);
  EXPECT_THAT(play_until(4.0), IsAt(205, -5.25, 1e-6));
}

TEST_F(Storyboard, TheEntityThatTriggersAnActMayJoinItsActors) {
  script.events = event("halt", speed_to("0"), from_time(0));
  const Xml trigger = tag("StartTrigger/ConditionGroup", "",
                          by_ego(tag("TraveledDistanceCondition", "value='10'")));
  const Xml text =
      replaced(replaced(script.text(), "<Actors>", "<Actors selectTriggeringEntities='true'>"),
               "</Act>", trigger + "</Act>");
  save();
  source = openscenario::read_source({folder.write("scenario.xosc", text)});
  for (play.emplace(*source); !play->is_over();) play->step(openscenario::Play::kStep);
  EXPECT_THAT(play->ego(), IsAt(30, -1.75, 1e-6));
}

}  // namespace
}  // namespace wayfield::testing
