#include <fmt/core.h>
#include <gmock/gmock.h>

#include "support/scratch_folder.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/route_file.hpp"
#include "wayfield/road/lane_map.hpp"

namespace wayfield {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

std::string tag(std::string_view key, std::string_view value) {
  return fmt::format("<tag k='{}' v='{}'/>", key, value);
}

std::string member(std::string_view role, int id) {
  return fmt::format("<member role='{}' ref='{}'/>", role, id);
}

std::string way(int id, Vec2 from, Vec2 to, const std::string& tags = "") {
  const auto node = [&](int end, Vec2 at) {
    return fmt::format("<node id='{}{}'>{}{}</node>", id, end, tag("local_x", std::to_string(at.x)),
                       tag("local_y", std::to_string(at.y)));
  };
  return node(0, from) + node(1, to) +
         fmt::format("<way id='{0}'><nd ref='{0}0'/><nd ref='{0}1'/>{1}</way>", id, tags);
}

std::string line_at(int id, double x, double y = 0.0) {
  return way(id, {x, y - 2.0}, {x, y + 2.0}, tag("type", "stop_line"));
}

/// Lanelets 1, 2 and 3 run along x, 40 m each. The second refers to the rule, if there is one.
struct Street {
  std::string kind;
  std::string sign;
  std::string in_rule;
  std::string ways;
  std::string on_lanelets = tag("speed_limit", "54");

  Scenario read(const RouteOptions& options = {.start = "1", .goal = "3"}) const {
    std::string text = "<osm>" + ways;
    for (int i = 0; i < 8; ++i) {
      text +=
          fmt::format("<node id='{}'>{}{}</node>", i, tag("local_x", std::to_string(i / 2 * 40)),
                      tag("local_y", i % 2 == 0 ? "2" : "-2"));
      if (i < 6)
        text += fmt::format("<way id='{}'><nd ref='{}'/><nd ref='{}'/></way>", 10 + i, i, i + 2);
    }
    for (int i = 1; i <= 3; ++i) {
      text += fmt::format("<relation id='{}'>{}{}{}{}{}</relation>", i, member("left", 8 + 2 * i),
                          member("right", 9 + 2 * i), tag("type", "lanelet"), on_lanelets,
                          i == 2 && !kind.empty() ? member("regulatory_element", 9) : "");
    }
    if (!sign.empty())
      text += way(30, {0, 5}, {0, 6}, tag("type", "traffic_sign") + tag("subtype", sign));
    if (!kind.empty()) {
      text += fmt::format("<relation id='9'>{}{}{}{}</relation>", tag("type", "regulatory_element"),
                          tag("subtype", kind), sign.empty() ? "" : member("refers", 30), in_rule);
    }
    return read_route_scenario(testing::ScratchFolder().write("map.osm", text + "</osm>"), options);
  }

  std::vector<double> stops() const {
    const Route route = read().tasks[0].route;
    std::vector<double> places;
    places.reserve(route.stop_lines.size());
    for (const StopLine& stop : route.stop_lines)
      places.push_back(route.line.at(stop.s).position.x);
    return places;
  }

  double limit_kmh() const { return 3.6 * read().tasks[0].route.section_at(60.0).speed_limit; }
};

auto only_at(double x) { return ElementsAre(DoubleNear(x, 0.05)); }

TEST(Lanelet2Stops, TakeTheLineThatCrossesTheirOwnWay) {
  const std::string both = member("ref_line", 20) + member("ref_line", 21);
  for (const double x : {75.0, 80.0, 40.0, 22.0, 90.0}) {
    EXPECT_THAT(
        (Street{"traffic_sign", "de206", both, line_at(20, 70, 9) + line_at(21, x)}.stops()),
        only_at(x));
    EXPECT_THAT((Street{"traffic_light", "", both, line_at(20, x) + line_at(21, 70, 9)}.stops()),
                only_at(x));
  }
  EXPECT_THAT((Street{"traffic_sign", "usR1-1"}.stops()), only_at(80));
  const Street astray{"traffic_sign", "stop_sign", member("ref_line", 20), line_at(20, 60, 30)};
  EXPECT_THAT(astray.stops(), only_at(80));
  EXPECT_THAT(astray.read().notes, Contains(HasSubstr("ref_line that misses its lanelet")));
}

TEST(Lanelet2Stops, OfAnAllWayStopAreInTheOrderOfItsLanelets) {
  const std::string roles = member("yield", 1) + member("yield", 2);
  const std::string lines = member("ref_line", 20) + member("ref_line", 21);
  EXPECT_THAT(
      (Street{"all_way_stop", "", roles + lines, line_at(20, 50) + line_at(21, 66)}.stops()),
      only_at(66));
  EXPECT_THAT((Street{"all_way_stop", "", roles}.stops()), only_at(80));
}

TEST(Lanelet2Stops, HaltOnlyThoseWhoYieldAtAStopSign) {
  const std::string yields = member("yield", 2) + member("right_of_way", 3);
  EXPECT_THAT((Street{"right_of_way", "de206", yields}.stops()), only_at(80));
  EXPECT_THAT(
      (Street{"right_of_way", "de206", member("right_of_way", 2) + member("yield", 3)}.stops()),
      IsEmpty());
  const Street give_way{"right_of_way", "de205", yields};
  EXPECT_THAT(give_way.stops(), IsEmpty());
  EXPECT_THAT(give_way.read().notes, Not(Contains(HasSubstr("Warning"))));
}

/// Lanelet `id`, between the ways `id`0 and `id`1.
std::string strip(int id, Vec2 from, Vec2 to, const std::string& rest) {
  const Vec2 side = 1.5 * left_of(normalized(to - from));
  return way(10 * id, from + side, to + side) + way(10 * id + 1, from - side, to - side) +
         fmt::format("<relation id='{}'>{}{}{}{}</relation>", id, member("left", 10 * id),
                     member("right", 10 * id + 1), tag("type", "lanelet"), rest);
}

TEST(Lanelet2Junctions, TakeTheirPrioritiesAndLinesFromTheirElements) {
  // It comes from our left, so it goes first only if it is told to.
  const std::string across = strip(5, {86, 40}, {86, -40}, "");
  const auto conflict = [](const Street& street) {
    const Route route = street.read().tasks[0].route;
    const Conflict first = route.junctions.at(0).conflicts.at(0);
    return std::pair{first.priority, std::round(route.line.at(first.line).position.x)};
  };
  const std::string roles = member("yield", 2) + member("right_of_way", 5);
  EXPECT_EQ(conflict({.ways = across}), std::pair(Priority::kOurs, 80.0));
  EXPECT_EQ(conflict({"right_of_way", "", roles, across}), std::pair(Priority::kTheirs, 80.0));
  EXPECT_EQ(
      conflict({"right_of_way", "", roles + member("ref_line", 20), across + line_at(20, 77)}),
      std::pair(Priority::kTheirs, 77.0));
  EXPECT_EQ(conflict({"traffic_sign", "de205", "", across}).first, Priority::kTheirs);
  const std::string also_stops = strip(5, {86, 40}, {86, -40}, member("regulatory_element", 9));
  EXPECT_EQ(
      conflict({"all_way_stop", "", member("yield", 2) + member("yield", 5), also_stops}).first,
      Priority::kFirstCome);
}

TEST(Lanelet2Junctions, HaveCrosswalksCycleLanesAndBusStops) {
  const Street street{"bus_stop_area", "", member("refers", 20),
                      strip(5, {50, -4}, {50, 4}, tag("subtype", "crosswalk")) +
                          strip(6, {90, -9}, {90, 9}, tag("subtype", "bicycle_lane")) +
                          way(20, {30, -3}, {34, -3})};
  const Route route = street.read({.start = "1", .goal = "3", .via = {{"9"}}}).tasks[0].route;
  EXPECT_NEAR(route.line.at(route.crossings.at(0).s.low).position.x, 48.5, 0.05);
  EXPECT_TRUE((*route.map)[route.junctions.at(0).conflicts.at(0).other].off_limits);
  EXPECT_NEAR(route.line.at(route.passenger_stops.at(0).s).position.x, 32.0, 2.1);
}

TEST(Lanelet2Junctions, KnowTheSideOfTheTrafficFromTheOncomingLane) {
  for (const double y : {3.5, -3.5}) {
    const Street street{.ways = strip(5, {120, y}, {0, y}, "")};
    EXPECT_EQ(street.read().tasks[0].route.map->features().keeps_left, y < 0.0);
  }
}

TEST(Lanelet2Limits, ComeFromASignBeforeATagAndForACarBeforeAll) {
  for (const auto& [sign, kmh] :
       {std::pair{"de274-70", 70.0}, {"de274_1-20", 20.0}, {"de274_1", 30.0}, {"de310", 50.0}})
    EXPECT_DOUBLE_EQ((Street{"speed_limit", sign}.limit_kmh()), kmh) << sign;
  EXPECT_DOUBLE_EQ((Street{"traffic_sign", "de274-10"}.limit_kmh()), 10.0);
  EXPECT_NEAR((Street{"speed_limit", "usR2-1", tag("sign_type", "25 mph")}.limit_kmh()), 40.23,
              0.01);
  Street street;
  street.on_lanelets += tag("speed_limit:bicycle", "9") + tag("speed_limit:vehicle", "18");
  EXPECT_DOUBLE_EQ(street.limit_kmh(), 18.0);
  street.on_lanelets += tag("Speed_Limit:Vehicle:Car", "36");
  EXPECT_DOUBLE_EQ(street.limit_kmh(), 36.0);
}

TEST(Lanelet2Directions, AreThoseForVehicles) {
  const RouteOptions back{.start = "3", .goal = "1"};
  EXPECT_GT(
      Street{.on_lanelets = tag("one_way:vehicle", "no")}.read(back).tasks[0].start.position.x,
      100.0);
  EXPECT_THROW(Street{.on_lanelets = tag("one_way:bicycle", "no")}.read(back), InputError);
}

TEST(Lanelet2Warnings, NameWhatIsNotUsedAndNothingElse) {
  EXPECT_THAT((Street{"traffic_sign", "de206"}.read().notes), Not(Contains(HasSubstr("Warning"))));
  for (const auto& [street, words] :
       {std::pair{Street{"detection_area"}, "'detection_area' (id 9)"},
        {Street{"speed_limit", "usR2-1"}, "'usr2-1' (id 9)"},
        {Street{"traffic_sign", "de267"}, "'de267' (id 9)"},
        {Street{"speed_limit", "de274-10", tag("dynamic", "yes")}, "dynamic (id 9)"},
        {Street{.ways = line_at(20, 50)},
         "stop_line with no light or stop sign for its lane (id 20)"},
        {Street{.on_lanelets = ""},
         "default speed limit, on a lanelet without one (id 1, 2, 3)"}}) {
    EXPECT_THAT(street.read().notes,
                Contains(AllOf(HasSubstr("Warning"), HasSubstr(words))).Times(1));
  }
}

}  // namespace
}  // namespace wayfield
