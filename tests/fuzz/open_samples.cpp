#include "fuzz/readers.hpp"
#include "support/open_files.hpp"

namespace wayfield::testing::samples {

std::vector<std::string> opendrive() {
  const Xml furniture =
      tag("type", "s='0' type='town'", tag("speed", "max='50' unit='km/h'")) +
      tag("signals", "",
          tag("signal", "id='1' s='40' t='-8' orientation='+' type='274' value='30'") +
              tag("signal", "id='2' s='70' t='-8' dynamic='yes' type='1000001'",
                  tag("validity", "fromLane='-2' toLane='-1'")) +
              tag("signalReference", "id='2' s='75' t='4' orientation='-'")) +
      tag("objects", "",
          tag("object", "id='1' type='crosswalk' s='60' t='0' length='4' width='12'") +
              tag("object", "id='2' type='pole' s='5' t='5' radius='0.1' height='2'",
                  tag("repeat", "s='5' length='50' distance='20' tStart='5' tEnd='6'") +
                      tag("repeat", "s='60' length='12' distance='0'")) +
              tag("object", "id='3' type='building' s='30' t='12'",
                  tag("outline", "",
                      tag("cornerRoad", "s='30' t='9' height='4'") +
                          tag("cornerLocal", "u='5' v='0'") + tag("cornerLocal", "u='0' v='5'"))));
  const auto bent = [](const Xml& shape) {
    const Xml mark =
        tag("roadMark", "sOffset='10' type='solid'") + tag("speed", "sOffset='0' max='9'");
    return road_file(
        tag("road", "id='1' length='60' rule='LHT'",
            plan_view(3, 4, 0.5, 60, shape) +
                tag("lanes", "",
                    tag("laneOffset", "s='0' a='0.5' b='0.01'") +
                        lane_section(0, road_lane(1, 0, 1, mark), road_lane(-1, 0, -1)) +
                        lane_section(30, road_lane(1), road_lane(-1, 0, 0, "", "biking")))));
  };
  return {straight_road(furniture, "", 100), junction_roads(),
          bent(tag("spiral", "curvStart='0' curvEnd='0.02'")),
          bent(tag("poly3", "a='0' b='0' c='0.002' d='0.00001'")),
          bent(tag("paramPoly3", "bU='59' cV='8' dV='1' pRange='normalized'"))};
}

std::vector<std::string> openscenario() {
  const Xml catalog = catalog_file(car() + line_between(in_lane(-2, 60), at_point(60, 5)));
  const Xml on_line = tag("TrajectoryPosition", "s='3.5'", tag("TrajectoryRef", "", entry("line")));
  const Xml meet = tag(
      "PrivateAction/SynchronizeAction", "masterEntityRef='Ego'",
      tag("TargetPositionMaster", "", in_lane(-1, 56)) + tag("TargetPosition", "", on_line) +
          tag("FinalSpeed/AbsoluteSpeed", "value='1.5'", tag("TargetTimeSteadyState", "time='1'")));
  const Screenplay crossing{
      .declarations =
          tag("ParameterDeclarations", "",
              parameter("v", "10",
                        tag("ConstraintGroup/ValueConstraint", "rule='lessThan' value='12'")) +
                  parameter("w", "${max($v * 2, 3) - sqrt(4) % 3}")),
      .entities = entity("Ego") + entity("Other", entry("car")),
      .ego = teleport(in_lane(-1, 20)) + speed_to("$v"),
      .other = follow(entry("line")),
      .events = event("meet", meet, from_time(0.5, "conditionEdge='rising' delay='0.1'"))};
  const Xml spline = tag("Trajectory/Shape/ClothoidSpline/ClothoidSplineSegment",
                         "length='20' curvatureStart='0' curvatureEnd='0.01'");
  const Xml waypoints =
      tag("Waypoint/Position", "", in_lane(-2, 1)) + tag("Waypoint/Position", "", in_lane(-2, 300));
  const Screenplay cutting_in{
      .other = teleport(tag("RelativeLanePosition", "entityRef='Ego' dLane='-1' ds='30'")) +
               speed_to("6") +
               tag("PrivateAction/RoutingAction/AssignRouteAction/Route", "", waypoints) +
               tag("PrivateAction/LongitudinalAction/LongitudinalDistanceAction",
                   "entityRef='Ego' timeGap='2' freespace='true' coordinateSystem='road'"),
      .events = event("cut", lane_change(-1, dynamics("sinusoidal", "rate", 2)),
                      by_ego(tag("TimeHeadwayCondition",
                                 "entityRef='Other' value='1.8' rule='lessThan'"))) +
                event("bend", follow(spline),
                      by_value(tag("StoryboardElementStateCondition",
                                   "storyboardElementType='event' storyboardElementRef='cut' "
                                   "state='endTransition'"))) +
                event("brake", speed_to("0", dynamics("cubic", "distance", 9)),
                      by_ego(tag("CollisionCondition/EntityRef", "entityRef='Other'")))};
  const Xml drawn = tag("Stochastic", "numberOfTestRuns='5' randomSeed='1'",
                        tag("StochasticDistribution", "parameterName='v'",
                            tag("NormalDistribution", "expectedValue='9' variance='2'",
                                tag("Range", "lowerLimit='5' upperLimit='15'"))));
  const std::string rest = '\f' + catalog + '\f';
  return {
      rest + crossing.text(), rest + cutting_in.text(),
      variation_file(tag("Deterministic", "", value_range("v", 6, 14, 2))) + rest + crossing.text(),
      variation_file(drawn) + rest + crossing.text()};
}

}  // namespace wayfield::testing::samples
