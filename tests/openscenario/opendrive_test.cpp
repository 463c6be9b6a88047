#include <gmock/gmock.h>

#include "geometry/polyline.hpp"
#include "io/opendrive/map_file.hpp"
#include "support/errors.hpp"
#include "support/open_files.hpp"
#include "support/scratch_folder.hpp"
#include "wayfield/io/road_map.hpp"
#include "wayfield/io/scenario_file.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield::testing {
namespace {

using opendrive::Curve;
using ::testing::HasSubstr;

class OpenDrive : public ::testing::Test {
 protected:
  void read(const Xml& text) { map = opendrive::read_map(folder.write("map.xodr", text)); }

  int index_of(std::string_view name) const {
    const auto found = std::ranges::find(map.lanelets, name, &Lanelet::name);
    if (found == map.lanelets.end()) throw std::runtime_error("no lanelet " + std::string(name));
    return static_cast<int>(found - map.lanelets.begin());
  }
  const Lanelet& lanelet(std::string_view name) const { return map.lanelets[index_of(name)]; }

  static Xml with_lanes(const Xml& lanes) {
    return road_file(
        tag("road", "id='1' length='100'", plan_view(0, 0, 0, 100) + tag("lanes", "", lanes)));
  }

  ScratchFolder folder;
  routes::LaneMapFile map;
};

TEST(OpenDriveCurve, ASpiralIsFresnelsIntegral) {
  // With a curvature of pi times s, the point at s = 1 is (C(1), S(1)). Here all is 50 times
  // larger.
  const Curve spiral = Curve::clothoid({}, 100.0, 0.0, 2.0 * kPi / 50.0);
  EXPECT_LT(norm(spiral.at(50.0).pose.position - 50.0 * Vec2{0.7798934004, 0.4382591474}), 1e-6);
  EXPECT_LT(norm(spiral.at(100.0).pose.position - 50.0 * Vec2{0.4882534061, 0.3434156784}), 1e-6);
  EXPECT_NEAR(spiral.at(50.0).pose.yaw, 0.5 * kPi, 1e-12);
}

TEST(OpenDriveCurve, AnArcClosesAndRunsOnStraight) {
  const Curve circle = Curve::clothoid({{1.0, 2.0}, 0.0}, 20.0 * kPi, -0.1, -0.1);
  EXPECT_LT(norm(circle.at(10.0 * kPi).pose.position - Vec2{1.0, -18.0}), 1e-9);
  EXPECT_LT(norm(circle.at(20.0 * kPi + 3.0).pose.position - Vec2{4.0, 2.0}), 1e-9);
}

TEST(OpenDriveCurve, PolynomialsGoByArcLength) {
  const auto length_to = [](double u) {  // Of the parabola v = u^2 / 20.
    return 5.0 * (0.1 * u * std::hypot(1.0, 0.1 * u) + std::asinh(0.1 * u));
  };
  for (const Curve& curve :
       {Curve::graph({}, length_to(20.0), {0.0, 0.0, 0.05}),
        Curve::parametric({}, length_to(20.0), {0.0, 20.0}, {0.0, 0.0, 20.0}, 1.0)}) {
    for (const double u : {3.0, 10.0, 20.0})
      EXPECT_LT(norm(curve.at(length_to(u)).pose.position - Vec2{u, 0.05 * u * u}), 5e-3) << u;
    EXPECT_NEAR(curve.at(0.0).curvature, 0.1, 1e-9);
  }
}

TEST_F(OpenDrive, LanesRunByTheRuleOfTheRoad) {
  read(straight_road());
  EXPECT_EQ(lanelet("1:-2:0").right.front(), (Vec2{0.0, -7.0}));
  EXPECT_EQ(lanelet("1:1:0").right.front(), (Vec2{400.0, 3.5}));
  EXPECT_EQ(lanelet("1:-1:0").right_neighbour.index, index_of("1:-2:0"));
  EXPECT_EQ(lanelet("1:-1:0").left_neighbour.index, index_of("1:1:0"));
  EXPECT_TRUE(lanelet("1:-1:0").left_neighbour.oncoming);
  EXPECT_FALSE(map.features.keeps_left);

  read(straight_road("", "rule='LHT'"));
  EXPECT_EQ(lanelet("1:1:0").left.front(), (Vec2{0.0, 3.5}));
  EXPECT_EQ(lanelet("1:-1:0").left_neighbour.index, index_of("1:-2:0"));
  EXPECT_TRUE(lanelet("1:-1:0").right_neighbour.oncoming);
  EXPECT_TRUE(map.features.keeps_left);
}

TEST_F(OpenDrive, BordersKeepWithinACentimetreOfOffsetsAndWidths) {
  const Xml widening = tag("width", "sOffset='50' a='3.5' c='0.003' d='-0.00004'");
  const Xml bordered = tag("lane", "id='1' type='driving'", tag("border", "sOffset='0' a='6'"));
  read(with_lanes(tag("laneOffset", "s='0' a='1' c='0.0001'") +
                  lane_section(0, bordered, road_lane(-1, 0, 0, widening))));
  const Polyline& border = lanelet("1:-1:0").right;
  for (std::size_t i = 1; i < border.size(); ++i) {
    const Vec2 middle = mix(border[i - 1], border[i], 0.5);
    const double u = std::max(middle.x - 50.0, 0.0);
    EXPECT_NEAR(middle.y, 1.0 + 1e-4 * square(middle.x) - 3.5 - u * u * (0.003 - 4e-5 * u), 0.01);
  }
  EXPECT_NEAR(lanelet("1:1:0").right.front().y, 6.0, 1e-6);
}

TEST_F(OpenDrive, LinksHoldAcrossAJumpOfOffsetAndATinySection) {
  const Xml gap = road_lane(-1, 0, 0, "", "none");
  read(with_lanes(tag("laneOffset", "s='0'") + tag("laneOffset", "s='40' a='3.5'") +
                  lane_section(0, "", road_lane(-1, 0, -2)) +
                  lane_section(40, "", gap + road_lane(-2, -1, -2)) +
                  lane_section(40.01, "", gap + road_lane(-2))));
  EXPECT_EQ(lanelet("1:-1:0").successors, std::vector{index_of("1:-2:1")});
  EXPECT_TRUE(map.notes.empty());
}

TEST_F(OpenDrive, ASectionForOneSideKeepsTheOther) {
  read(with_lanes(
      lane_section(0, road_lane(1), road_lane(-1)) +
      tag("laneSection", "s='50' singleSide='true'", tag("right", "", road_lane(-1, -1)))));
  EXPECT_EQ(lanelet("1:1:1").successors, std::vector{index_of("1:1:0")});
}

TEST_F(OpenDrive, MarksSayWhoMayCross) {
  const Xml marks = tag("roadMark", "sOffset='0' type='solid broken'") +
                    tag("roadMark", "sOffset='60' type='solid' laneChange='decrease'");
  read(with_lanes(lane_section(0, "", road_lane(-1, 0, 0, marks) + road_lane(-2))));
  EXPECT_FALSE(lanelet("1:-1:0").right_neighbour.may_enter);
  EXPECT_TRUE(lanelet("1:-2:0").left_neighbour.may_enter);
  EXPECT_TRUE(lanelet("1:-1:1").right_neighbour.may_enter);
  EXPECT_FALSE(lanelet("1:-2:1").left_neighbour.may_enter);
}

TEST_F(OpenDrive, LanesForOthersAreOffLimitsAndShouldersAreOnlyRoad) {
  const Xml buses = tag("access", "sOffset='0' rule='allow' restriction='bus'");
  read(with_lanes(lane_section(
      0, road_lane(1, 0, 0, "", "shoulder") + road_lane(2, 0, 0, "", "sidewalk"),
      road_lane(-1) + road_lane(-2, 0, 0, buses) + road_lane(-3, 0, 0, "", "biking"))));
  EXPECT_EQ(map.lanelets.size(), 3U);
  EXPECT_TRUE(lanelet("1:-2:0").off_limits && lanelet("1:-3:0").off_limits);
  EXPECT_EQ(lanelet("1:-1:0").right_neighbour.index, -1);
  ASSERT_EQ(map.areas.size(), 1U);
  EXPECT_NEAR(std::abs(signed_area(map.areas[0])), 350.0, 1e-6);
}

TEST_F(OpenDrive, ALimitSignHoldsForThoseWhoHavePassedIt) {
  read(straight_road(
      tag("type", "s='0' type='rural'", tag("speed", "max='50' unit='mph'")) +
      tag("signals", "",
          tag("signal", "s='100' orientation='+' country='DE' type='274' value='36' unit='km/h'") +
              tag("signal", "s='300' orientation='+' country='DE' type='278'"))));
  EXPECT_NEAR(lanelet("1:-1:0").speed_limit, 22.352, 1e-9);
  EXPECT_NEAR(lanelet("1:-1:1").speed_limit, 10.0, 1e-9);
  EXPECT_NEAR(lanelet("1:-1:2").speed_limit, 22.352, 1e-9);
  EXPECT_NEAR(lanelet("1:1:1").speed_limit, 22.352, 1e-9);
}

TEST_F(OpenDrive, ALightHaltsItsLanesAtThePaintedLine) {
  read(
      straight_road(tag("signals", "",
                        tag("signal", "id='a' s='100' orientation='+' dynamic='yes' type='1000001'",
                            tag("validity", "fromLane='-2' toLane='-2'")) +
                            tag("signal", "id='b' s='95' orientation='+' type='294'") +
                            tag("signal", "id='c' s='9' orientation='+' type='101'") +
                            tag("signalReference", "id='a' s='120' orientation='-'"))));
  EXPECT_TRUE(lanelet("1:-1:0").stops.empty());
  EXPECT_EQ(lanelet("1:-2:0").stops.at(0).position, (Vec2{95.0, -5.25}));
  EXPECT_EQ(lanelet("1:1:0").stops.at(0).position, (Vec2{120.0, 1.75}));
  ASSERT_EQ(map.features.signals.size(), 1U);
  EXPECT_EQ(map.features.signals[0].name, "a");
  EXPECT_THAT(map.notes, ::testing::Contains(HasSubstr("not used: signals of the type '101'")));
}

TEST_F(OpenDrive, AJunctionHasItsWaysSignsLimitsAndPriorities) {
  const Xml north = tag("type", "s='0'", tag("speed", "max='8'")) +
                    tag("signals/signal", "s='99' orientation='+' type='206'");
  read(junction_roads(north));
  EXPECT_THAT(lanelet("west:-1:0").successors,
              ::testing::UnorderedElementsAre(index_of("left:-1:0"), index_of("on:-1:0")));
  EXPECT_EQ(lanelet("left:-1:0").successors, std::vector{index_of("north:1:0")});
  EXPECT_EQ(lanelet("north:-1:0").stops.at(0).signal_id, StopLine::kStopSign);
  EXPECT_EQ(lanelet("merge:-1:0").speed_limit, 8.0);
  const RoadMap roads = RoadMap::read(folder.path() / "map.xodr");
  const std::span<const Conflict> conflicts = roads.lanes()->conflicts(index_of("on:-1:0"));
  const auto merge = std::ranges::find(conflicts, index_of("merge:-1:0"), &Conflict::other);
  ASSERT_NE(merge, conflicts.end());
  EXPECT_EQ(merge->priority, Priority::kOurs);
}

TEST_F(OpenDrive, ADirectJunctionLinksRoadsWithoutOneBetween) {
  const auto road = [](int id, double x) {
    return tag(
        "road", fmt::format("id='{}' length='50'", id),
        plan_view(x, 0, 0, 50) + tag("lanes", "", lane_section(0, road_lane(1), road_lane(-1))));
  };
  const Xml connection =
      tag("connection", "incomingRoad='1' linkedRoad='2' contactPoint='start'",
          tag("laneLink", "from='-1' to='-1'") + tag("laneLink", "from='1' to='1'"));
  read(road_file(road(1, 0) + road(2, 50) + tag("junction", "id='9' type='direct'", connection)));
  EXPECT_EQ(lanelet("1:-1:0").successors, std::vector{index_of("2:-1:0")});
  EXPECT_EQ(lanelet("2:1:0").successors, std::vector{index_of("1:1:0")});
}

TEST_F(OpenDrive, ObjectsAreCrossingsOrObstacles) {
  read(straight_road(
      tag("objects", "",
          tag("object", "type='crosswalk' s='50' t='-1' hdg='1.5707963' length='12' width='4'") +
              tag("object", "type='obstacle' s='80' t='-5' length='1' width='1' height='1'") +
              tag("object", "type='parkingSpace' s='90' t='6' length='5' width='2' height='4'") +
              tag("object", "type='pole' s='0' t='5' radius='0.1' height='2'",
                  tag("repeat", "s='100' length='40' distance='20' tStart='5' tEnd='7'")))));
  const Crossing& crossing = map.features.crossings.at(0);
  EXPECT_LT(norm(crossing.from - Vec2{50.0, -7.0}) + norm(crossing.to - Vec2{50.0, 5.0}), 1e-5);
  EXPECT_NEAR(crossing.width, 4.0, 1e-5);
  ASSERT_EQ(map.obstacles.size(), 4U);
  EXPECT_TRUE(map.obstacles[0].reported);
  EXPECT_FALSE(map.obstacles[2].reported);
  EXPECT_LT(norm(map.obstacles[2].track[0].pose.position - Vec2{120.0, 6.0}), 1e-6);
}

TEST_F(OpenDrive, IsDrivenThroughAJunction) {
  const Scenario scenario = load_scenario(folder.write("map.xodr", junction_roads()).string(),
                                          {.start = "70,-2", .goal = "112,30"});
  const auto run = simulate(scenario, configure(scenario, {}));
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(norm(run.drives[0].cycles.back().state.position - Vec2{111.75, 30.0}), 2.5);
}

TEST_F(OpenDrive, RefusalsNameTheLine) {
  const auto refusal = [&](const Xml& text) { return error_of([&] { read(text); }); };
  const auto shaped = [](const Xml& shape) {
    return road_file(tag("road", "id='1' length='9'", plan_view(0, 0, 0, 9, shape) + tag("lanes")));
  };
  EXPECT_THAT(refusal(shaped(tag("nurbs"))), HasSubstr("map.xodr:5: <geometry> has no <line>"));
  EXPECT_THAT(refusal(shaped(tag("arc", "curvature='0,1'"))), HasSubstr(":6: curvature of <arc>"));
  EXPECT_THAT(refusal(with_lanes(lane_section(0, road_lane(-1), ""))),
              HasSubstr("does not belong"));
  EXPECT_THAT(refusal(straight_road("", "", 9e6)), HasSubstr("more than 5000 km of lanes"));
  EXPECT_THAT(refusal(straight_road(tag("objects/object", "s='0' t='0'",
                                        tag("repeat", "s='0' length='400' distance='1e-9'")))),
              HasSubstr("more than 200000 objects"));
}

}  // namespace
}  // namespace wayfield::testing
