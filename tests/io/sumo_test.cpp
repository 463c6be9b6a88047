#include <gmock/gmock.h>
#include <zlib.h>

#include "base/text.hpp"
#include "io/sumo/network.hpp"
#include "support/drives.hpp"
#include "support/errors.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield::testing {
namespace {

using ::testing::HasSubstr;

/// A street from the west with a pavement and two lanes, and one lane back. At a signal, it goes
/// straight on from the inner lane, and right from the outer one.
const char* const kJunction = R"(<net version="1.20">
<edge id=":j_0" function="internal"><lane id=":j_0_0" speed="13.89" shape="92,-1.6 108,-1.6"/></edge>
<edge id=":j_1" function="internal">
  <lane id=":j_1_0" speed="6" shape="92,-4.8 94.8,-5.2 96.8,-6.6 98,-8.9 98.4,-12"/></edge>
<edge id="in#0" from="w" to="j">
  <lane id="in#0_0" allow="pedestrian" speed="2" width="2" shape="0,-7.4 92,-7.4"/>
  <lane id="in#0_1" disallow="pedestrian tram" speed="13.89" shape="0,-4.8,1.5 92,-4.8,1.5"/>
  <lane id="in#0_2" speed="13.89" changeRight="bus" shape="0,-1.6 92,-1.6"/></edge>
<edge id="-in#0" from="j" to="w"><lane id="-in#0_0" speed="13.89" shape="92,1.6 0,1.6"/></edge>
<edge id="east" from="j" to="e"><lane id="east_0" speed="8.33" shape="108,-1.6 200,-1.6"/></edge>
<edge id="south" from="j" to="s"><lane id="south_0" speed="8.33" shape="98.4,-12 98.4,-90"/></edge>
<tlLogic id="j" type="static" offset="0">
  <phase duration="30" state="rG"/><phase duration="30" state="Gr"/></tlLogic>
<connection from="in#0" to="east" fromLane="2" toLane="0" via=":j_0_0" tl="j" linkIndex="0" state="o"/>
<connection from="in#0" to="south" fromLane="1" toLane="0" via=":j_1_0" tl="j" linkIndex="1" state="o"/>
<connection from=":j_0" to="east" fromLane="0" toLane="0" state="M"/>
<connection from=":j_1" to="south" fromLane="0" toLane="0" state="M"/>
</net>)";

class Sumo : public ::testing::Test {
 protected:
  routes::LaneMapFile read(const std::string& text) const {
    return sumo::read_network(folder.write("town.net.xml", text));
  }
  wayfield::Run trip(const std::string& text, const std::string& goal) const {
    return drive(load_scenario(folder.write("town.net.xml", text).string(),
                               {.start = "in#0", .goal = goal}));
  }
  static double time_at_junction(const wayfield::Run& run) {
    return std::ranges::find_if(cycles_of(run),
                                [](const Cycle& cycle) { return cycle.state.position.x > 91.0; })
        ->time;
  }

  ScratchFolder folder;
};

const Lanelet& lane_named(const routes::LaneMapFile& file, const std::string& name) {
  return file.lanelets.at(std::ranges::find(file.lanelets, name, &Lanelet::name) -
                          file.lanelets.begin());
}

TEST_F(Sumo, LanesForCarsKeepTheirShapesAndNeighbours) {
  const routes::LaneMapFile file = read(kJunction);
  EXPECT_EQ(file.lanelets.size(), 7U);
  const Lanelet& outer = lane_named(file, "in#0_1");
  const Lanelet& inner = lane_named(file, "in#0_2");
  EXPECT_NEAR(outer.right.back().y, -6.4, 1e-9);
  EXPECT_EQ(outer.right_neighbour.index, -1);
  EXPECT_EQ(outer.left_neighbour.index, inner.id);
  EXPECT_TRUE(outer.left_neighbour.may_enter);
  EXPECT_FALSE(inner.right_neighbour.may_enter);
  EXPECT_EQ(inner.left_neighbour.index, lane_named(file, "-in#0_0").id);
  EXPECT_TRUE(inner.left_neighbour.oncoming);
}

TEST_F(Sumo, WhereTrafficKeepsLeftTheFirstLaneIsOnTheLeft) {
  const routes::LaneMapFile file = read(R"(<net lefthand="true">
<edge id="a" from="w" to="e">
  <lane id="a_0" speed="9" shape="0,4.8 90,4.8"/><lane id="a_1" speed="9" shape="0,1.6 90,1.6"/></edge>
<edge id="b" from="e" to="w"><lane id="b_0" speed="9" shape="90,-1.6 0,-1.6"/></edge></net>)");
  EXPECT_EQ(lane_named(file, "a_0").right_neighbour.index, lane_named(file, "a_1").id);
  EXPECT_TRUE(lane_named(file, "a_1").right_neighbour.oncoming);
}

TEST_F(Sumo, EachWayAcrossAJunctionObeysItsOwnLightAndLimit) {
  const wayfield::Run straight = trip(kJunction, "east");
  EXPECT_EQ(straight.metrics.outcome, Outcome::kGoal);
  EXPECT_GT(time_at_junction(straight), 30.0);
  EXPECT_LT(range_of(straight, speed_of, {38.0, kInfinity}).high, 8.4);
  const wayfield::Run right = trip(kJunction, "south");
  EXPECT_EQ(right.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(time_at_junction(right), 20.0);
}

TEST_F(Sumo, WithoutLanesInItsJunctionAStopSignStillHolds) {
  const std::string plain =
      replaced(kJunction, R"(via=":j_1_0" tl="j" linkIndex="1" state="o")", R"(state="s")");
  const wayfield::Run run = trip(plain, "south");
  EXPECT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_LT(range_of(run, speed_of, {5.0, time_at_junction(run)}).low, 0.05);
}

TEST_F(Sumo, EachLetterHasItsColourAndABusStopItsPlace) {
  std::string phases;
  for (const char letter : std::string_view("GgyruoOs"))
    phases += std::string("<phase duration='1' state='") + letter + "r'/>";
  const routes::LaneMapFile file = read(replaced(
      replaced(kJunction, R"(<phase duration="30" state="rG"/><phase duration="30" state="Gr"/>)",
               phases),
      "</net>", R"(<busStop id="pool" lane="east_0" startPos="10" endPos="-62"/></net>)"));
  using enum SignalColour;
  EXPECT_TRUE(std::ranges::equal(
      file.lights[0].phases,
      std::array{kGreenArrow, kGreen, kYellow, kRed, kRed, kFlashingYellow, kOff, kFlashingRed}, {},
      &TrafficLight::Phase::colour));
  EXPECT_NEAR(file.features.passenger_stops.at(0).position.x, 128.0, 1e-9);
}

/// A right turn whose lane is drawn as a corner, around a walking area with a kerb of 4 m radius.
TEST_F(Sumo, ASharpTurnKeepsOffThePavementsCorner) {
  const std::string text = R"(<net version="1.20">
<edge id=":j_0" function="internal">
  <lane id=":j_0_0" speed="13.89" shape="94.4,-1.6 99.5,-2.1 100,-7.2"/></edge>
<edge id=":j_w0" function="walkingarea"><lane id=":j_w0_0" allow="pedestrian" speed="1" width="4"
  shape="94.4,-3.2 95.93,-3.5 97.23,-4.37 98.1,-5.67 98.4,-7.2 96.4,-7.2 94.4,-5.2"/></edge>
<edge id="in#0" from="w" to="j">
  <lane id="in#0_0" allow="pedestrian" speed="2" width="2" shape="0,-4.2 94.4,-4.2"/>
  <lane id="in#0_1" disallow="pedestrian" speed="13.89" shape="0,-1.6 94.4,-1.6"/></edge>
<edge id="south" from="j" to="s">
  <lane id="south_0" allow="pedestrian" speed="2" width="2" shape="97.4,-7.2 97.4,-90"/>
  <lane id="south_1" disallow="pedestrian" speed="13.89" shape="100,-7.2 100,-90"/></edge>
<junction id="j" type="priority" shape="94.4,0 103,1 101.6,-7.2 96.4,-7.2 94.4,-5.2"/>
<connection from="in#0" to="south" fromLane="1" toLane="1" via=":j_0_0" state="M"/>
<connection from=":j_0" to="south" fromLane="0" toLane="1" state="M"/>
</net>)";
  const wayfield::Run run = trip(text, "south");
  ASSERT_EQ(run.metrics.outcome, Outcome::kGoal);
  EXPECT_TRUE(run.metrics.comfort.within_bounds());
  const Vec2 kerb_centre{94.4, -7.2};
  for (const Cycle& cycle : cycles_of(run)) {
    const ConvexPolygon body = Vehicle().footprint().placed(Frame2::at(cycle.state.pose()));
    ASSERT_GT(body.distance(kerb_centre), 4.1) << cycle.time;
  }
}

TEST_F(Sumo, AGzippedNetworkIsReadAndOneThatIsCutOffIsRefused) {
  const std::filesystem::path path = folder.write("town.NET.xml.gz", " ");
  gzFile packed = gzopen(path.c_str(), "wb");
  gzputs(packed, kJunction);
  gzclose(packed);
  EXPECT_EQ(load_scenario(path.string()).lights.size(), 2U);
  std::filesystem::resize_file(path, std::filesystem::file_size(path) / 2);
  EXPECT_THAT(error_of([&] { load_scenario(path.string()); }), HasSubstr("cut off"));
}

TEST_F(Sumo, FaultsAreRefusedWithTheirLine) {
  for (
      const auto& [good, bad, message] : std::to_array<std::array<const char*, 3>>({
          {"108,-1.6 200", "108;-1.6 200", ":10: shape: '108;-1.6' is not X,Y"},
          {"200,-1.6", "9e7,-1.6", ":10: more than 5000 km of lanes"},
          {R"(speed="6")", R"(speed="6" width="0")", ":4: a lane's width"},
          {R"(id="south" )", R"(id="east" )", ":11: a second edge has the id 'east'"},
          {R"(fromLane="2")", R"(fromLane="3")", ":14: fromLane: the edge 'in#0' has no lane 3"},
          {R"(via=":j_0_0")", R"(via="x")", ":14: via: there is no lane 'x'"},
          {R"(linkIndex="1")", R"(linkIndex="-2")",
           ":13: the state 'rG' has no letter for link -2"},
          {R"(state="Gr")", R"(state="Xr")", ":13: the state 'Xr' has a letter"},
          {R"(duration="30")", R"(duration="0")", ":13: a phase's duration"},
          {R"(via=":j_0_0")", R"(via="east_0")", ":14: via: the lane is not inside a junction"},
          {"</net>", R"(<busStop id="b" lane="x"/></net>)", ":18: lane: there is no lane 'x'"},
          {"</net>",
           R"(<junction incLanes="in#0_1 in#0_2"><request index="0" response="1"/></junction></net>)",
           ":18: response: expected a 0 or 1 for each of the junction's 2 links"},
      })) {
    const std::string text = replaced(kJunction, good, bad);
    EXPECT_THAT(error_of([&] { read(text); }), HasSubstr(message));
  }
}

}  // namespace
}  // namespace wayfield::testing
