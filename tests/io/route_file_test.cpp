#include "wayfield/io/route_file.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "support/errors.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

Scenario route_scenario(const std::string& text, const RouteOptions& options = {},
                        const char* name = "route.csv") {
  return read_route_scenario(testing::ScratchFolder().write(name, text), options);
}

Route route_from(const std::string& text, const RouteOptions& options = {},
                 const char* name = "route.csv") {
  return route_scenario(text, options, name).tasks.at(0).route;
}

std::string route_refusal(const std::string& text, const RouteOptions& options = {},
                          const char* name = "route.csv") {
  return testing::error_of([&] { route_from(text, options, name); });
}

Vec2 end_of(const Route& route) { return route.line.at(route.line.length()).position; }

TEST(RouteTable, IsTheSameHoweverItWasSaved) {
  for (const char* text : {"0,0\n40.5,30.5\n", "x,y\r\n0,0\r\n\r\n,\r\n40.5,30.5",
                           "\xEF\xBB\xBFMy route\nY (m);Name;X (m)\n0;a;0\n30,5;\"b;c\";40,5\n",
                           "# x_m\ty_m\n0\t0\n# half way\n40.5\t30.5\n", " 0  0\n 4.05e1  +30.5\n",
                           "0,0 0,0\n40,5 30,5\n", "```\nx,y\n0,0\n40.5,30.5\n```",
                           "n,x,y\n1,0,0\n2,40.5,30.5\nTotal:,81,30.5",
                           "sep=;\n\"x\";\"y\"\n\"0\";\"0\"\n\"x\";\"y\"\n40.5;30.5;\n"}) {
    EXPECT_LT(norm(end_of(route_from(text)) - Vec2{40.5, 30.5}), 1e-6) << text;
  }
}

TEST(RouteTable, DegreesBecomeMetresEastAndNorth) {
  // At 60 degrees north on WGS 84, a degree is 55,800 m east and 111,412 m north.
  const std::string gpx =
      "<gpx><trk><trkseg><trkpt lat='60' lon='120'/></trkseg><trkseg><trkpt lat='60.001' "
      "lon='120.002'/></trkseg></trk></gpx>";
  for (const Route& route :
       {route_from("Longitude,Latitude\n120,60\n120.002,60.001\n"),
        route_from("60,120\n60.001,120.002\n"), route_from("120,60\n120.002,60.001\n"),
        route_from("1700000000 60 120 9\n1700000009 60.001 120.002 8\n"),
        route_from(gpx, {}, "a.GPX")}) {
    EXPECT_LT(norm(end_of(route) - Vec2{111.600, 111.412}), 0.01);
  }
}

TEST(RouteTable, SpeedUnitComesFromEvidenceOrTheUser) {
  const auto limit = [](const std::string& text, const RouteOptions& options = {}) {
    return route_from(text, options).section_at(20.0).speed_limit;
  };
  const std::string autoware = "x,y,z,yaw,velocity,change_flag\n0,0,0,{0},18,0\n0,50,0,{0},18,0\n";
  EXPECT_DOUBLE_EQ(limit(fmt::format(fmt::runtime(autoware), 1.57)), 5.0);
  EXPECT_DOUBLE_EQ(limit(fmt::format(fmt::runtime(autoware), 90)), 18.0);
  EXPECT_DOUBLE_EQ(limit(fmt::format(fmt::runtime(autoware), 0), {.angle_unit = "deg"}), 18.0);
  EXPECT_DOUBLE_EQ(limit("0,0,0\n0,0,0,18\n0,50,0,18\n"), 5.0);
  EXPECT_DOUBLE_EQ(limit("x,y,Speed (km/h)\n0,0,18\n50,0,18\n"), 5.0);
  EXPECT_DOUBLE_EQ(limit("t,x,y,speed\n0,0,0,18\n10,50,0,18\n"), 5.0);
  EXPECT_DOUBLE_EQ(limit("x,y,speed\nm,m,km/h\n0,0,18\n50,0,18\n"), 5.0);
  const std::string bare = "x,y,speed\n0,0,25\n50,0,25\n";
  EXPECT_THAT(route_refusal(bare),
              HasSubstr("route.csv:2: nothing says in what unit the speed 25"));
  EXPECT_DOUBLE_EQ(limit(bare, {.speed_unit = "MPH"}), 11.176);
  EXPECT_EQ(limit(bare, {.speed_unit = "none"}), kInfinity);
}

TEST(RouteTable, RefusesToGuess) {
  const std::string counted = "0,5,5\n1,45,6\n2,85,7\n";
  EXPECT_THAT(route_refusal(counted), HasSubstr("--columns"));
  EXPECT_NEAR(end_of(route_from(counted, {.columns = "-,x,y"})).x, 85.0, 1e-3);
  EXPECT_THAT(route_refusal("a,b\n0,0\n50,0\n"),
              HasSubstr("route.csv:1: the header names neither"));
  EXPECT_THAT(route_refusal("x,y\n8.1,49.1\n8.101,49.1\n"), HasSubstr("look like degrees"));
  EXPECT_THAT(route_refusal("x,y\n#N/A,0\n20,0\n50,0\n"),
              HasSubstr("route.csv:2: column 1 is '#N/A'"));
  EXPECT_THAT(route_refusal("x,y\nft,ft\n0,0\n50,0\n"), HasSubstr("x and y in metres"));
  EXPECT_THAT(route_refusal("x,y\n0,0\n20,n/a\n50,0\n"),
              HasSubstr("route.csv:3: column 2 is 'n/a'"));
  EXPECT_THAT(route_refusal("lat,lon\n120,60\n120.1,60\n"),
              HasSubstr("route.csv:2: 120, 60 is no latitude"));
  EXPECT_THAT(route_refusal("x,y\n0,0,0,0\n40,5,30,5\n"), HasSubstr("route.csv:2: 4 fields"));
  EXPECT_THAT(route_refusal(counted, {.columns = "x,q"}), HasSubstr("--columns: 'q'"));
}

TEST(RouteTable, GivesWidthsAndBranches) {
  const Interval edges =
      route_from("# x_m,y_m,w_tr_right_m,w_tr_left_m\n0,0,2,6\n90,0,2,6\n").edges_at(40.0);
  EXPECT_NEAR(edges.low, -2.0, 1e-6);
  EXPECT_NEAR(edges.high, 6.0, 1e-6);
  const std::string graph = "id,x,y,next\na,0,0,b\nb,50,0,c d\nc,100,20,\nd,100,-20,\n";
  EXPECT_NEAR(end_of(route_from(graph, {.goal = "99,19"})).y, 20.0, 0.3);
  EXPECT_NEAR(end_of(route_from(graph)).y, -20.0, 0.3);
  EXPECT_THAT(route_refusal(graph, {.start = "100,20"}), HasSubstr("no way leads"));
}

/// Lanelets 1 and 3 run east side by side, with `marking` between them; 2 follows 1. One line is
/// drawn backwards.
std::string osm_with(const char* marking, bool local, const char* on_second = "") {
  std::string text = "<osm>\n";
  for (int i = 0; i < 9; ++i) {
    const int row = i / 3;
    const Vec2 place{80.0 * (i % 3), 3.5 * row};
    text += local ? fmt::format(
                        "<node id='{}' lat='' lon=''><tag k='local_x' v='{}'/><tag k='local_y' "
                        "v='{}'/></node>\n",
                        i, place.x + 1000, place.y)
                  : fmt::format("<node id='{}' lat='{}' lon='{}'/>\n", i, 60.0 + place.y / 111412,
                                8.0 + place.x / 55800);
  }
  for (const auto& [id, from, to] :
       {std::array{10, 0, 1}, {11, 2, 1}, {12, 3, 4}, {13, 4, 5}, {14, 6, 7}}) {
    text += fmt::format(
        "<way id='{}'><nd ref='{}'/><nd ref='{}'/><tag k='type' v='line_thin'/><tag k='subtype' "
        "v='{}'/></way>\n",
        id, from, to, marking);
  }
  for (const auto& [id, left, right] : {std::array{1, 12, 10}, {2, 13, 11}, {3, 14, 12}}) {
    text += fmt::format(
        "<relation id='{}'><member type='way' role='left' ref='{}'/><member type='way' "
        "role='right' ref='{}'/>"
        "<tag k='type' v='lanelet'/><tag k='speed_limit' v='36'/>{}</relation>\n",
        id, left, right, id == 2 ? on_second : "");
  }
  return text + "</osm>";
}

TEST(Lanelet2, RoutesByIdOrPlaceOverAllowedLaneChanges) {
  const Scenario by_id =
      route_scenario(osm_with("dashed", true), {.start = "3", .goal = "2"}, "map.osm");
  EXPECT_THAT(by_id.notes, Contains(HasSubstr("lanelets 3 1 2.")));
  EXPECT_NEAR(by_id.tasks[0].start.position.x, 1004.5, 0.1);
  EXPECT_DOUBLE_EQ(by_id.tasks[0].route.section_at(30.0).speed_limit, 10.0);
  const Route by_place =
      route_from(osm_with("dashed_solid", false),
                 {.start = "60.00005,8.0002", .goal = "60.00001,8.002"}, "map.osm");
  EXPECT_LT(norm(by_place.line.at(by_place.goals[0].s.middle()).position - Vec2{111.6, 1.75}), 0.3);

  for (const char* marking : {"solid", "solid_dashed"}) {
    EXPECT_THAT(route_refusal(osm_with(marking, true), {.start = "3", .goal = "2"}, "map.osm"),
                HasSubstr("no route leads"));
  }
  EXPECT_THAT(route_refusal(osm_with("dashed", true), {.start = "2", .goal = "1"}, "map.osm"),
              HasSubstr("no route leads"));
  EXPECT_THAT(route_refusal(osm_with("dashed", true, "<tag k='subtype' v='walkway'/>"),
                            {.goal = "2"}, "map.osm"),
              HasSubstr("no lanelet for cars has the id 2"));
  const auto too_wide = [] {
    read_route(testing::ScratchFolder().write("map.osm", osm_with("dashed", true)),
               {.start = "1", .goal = "2"}, {.width = 3.7});
  };
  EXPECT_THAT(testing::error_of(too_wide), HasSubstr("too narrow"));
  EXPECT_THAT(
      route_refusal(osm_with("dashed", true), {.start = "1", .goal = "1160,1.75"}, "map.osm"),
      HasSubstr("too little room"));
  const Route back = route_from(osm_with("dashed", true, "<tag k='one_way' v='no'/>"),
                                {.start = "1150,1", .goal = "1100,1"}, "map.osm");
  EXPECT_LT(back.line.at(0.0).tangent.x, -0.99);
}

TEST(Lanelet2, TagsMatchInAnyLetterCase) {
  const auto with = [](const char* tag) { return osm_with("Dashed", true, tag); };
  const RouteOptions back{.start = "1150,1", .goal = "1100,1"};
  EXPECT_THAT(route_refusal(with("<tag k='one_way' v='True'/>"), back, "map.osm"),
              HasSubstr("no route leads"));
  EXPECT_EQ(route_refusal(with("<tag k='One_Way' v='NO'/>"), back, "map.osm"), "no error");
  EXPECT_EQ(route_refusal(with(""), {.start = "3", .goal = "2"}, "map.osm"), "no error");
}

/// A yard of 60 by 20 m with a corner at (100, 200). A wall across it at x = 130 has a gap of `gap`
/// metres at the top.
std::filesystem::path yard_map(const testing::ScratchFolder& folder, int gap) {
  std::string image = "P5\n# a yard\n240 80\n255\n";
  for (int i = 0; i < 240 * 80; ++i)
    image += i % 240 == 120 && i / 240 >= 4 * gap ? '\xCD' : '\xFE';
  folder.write("yard.pgm", image);
  return folder.write(
      "yard.yaml",
      "image: yard.pgm\nresolution: 0.25\norigin: [100, 200, 0]\nnegate: 0\nfree_thresh: 0.25\n");
}

TEST(OccupancyMap, FindsTheGapInAWallOrSaysThatThereIsNone) {
  const testing::ScratchFolder folder;
  const RouteOptions ends{.start = "106,206,0", .goal = "154,206"};
  ASSERT_TRUE(is_route_file(yard_map(folder, 6)));
  const Route route = read_route(yard_map(folder, 6), ends);
  const double s = route.line.project_anywhere({{130.1, 217.0}}).s;
  EXPECT_NEAR(route.line.at(s).position.y, 217.0, 1.5);
  EXPECT_NEAR(route.edges_at(s).width(), 6.0, 0.2);
  EXPECT_LT(norm(end_of(route) - Vec2{154.0, 206.0}), 1.0)
      << end_of(route).x << " " << end_of(route).y;
  EXPECT_THAT(
      testing::error_of([&] { read_route(yard_map(folder, 1), ends); }),
      ::testing::ContainsRegex("is 1.77 m wide.* too narrow at .(129.9|130.[0-4]), 219.[0-9]"));
}

TEST(OccupancyMap, BoundsARoute) {
  const testing::ScratchFolder folder;
  const RouteOptions options{.map = yard_map(folder, 6).string()};
  EXPECT_NEAR(route_from("x,y\n105,217\n155,217\n", options).edges_at(10.0).high, 3.0, 1e-3);
  EXPECT_THAT(route_refusal("x,y\n105,205\n155,205\n", options), HasSubstr("yard.yaml"));
}

TEST(GeoJson, GivesTheSameRouteInEveryForm) {
  const std::string line =
      R"({"type": "LineString", "coordinates": [[120, 60, 7], [120.002, 60.001]]})";
  const std::string feature =
      R"({"type": "Feature", "properties": null, "geometry": )" + line + "}";
  for (const std::string& text : std::vector<std::string>{
           line, "\xEF\xBB\xBF" + feature + "\r\n",
           R"({"Type": "FEATURECOLLECTION", "Features": [{"type": "Feature", "geometry": null}, )" +
               feature + "]}",
           R"({"type": "MultiPoint", "coordinates": [[120, 60], [120.002, 60.001]]})",
           R"({"type": "MultiLineString", "coordinates": [[[120, 60], [120.001, 60.0005]],
               [[120.001, 60.0005], [120.002, 60.001]]]})",
           R"({"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}, "type": "LineString",
               "coordinates": [[0, 0], [111.6, 111.412]]})"}) {
    EXPECT_LT(norm(end_of(route_from(text, {}, "a.GeoJSON")) - Vec2{111.600, 111.412}), 0.01)
        << text;
  }
}

TEST(GeoJson, SaysWhatIsWrongOrLeftOut) {
  const auto refusal = [](const std::string& text) { return route_refusal(text, {}, "a.geojson"); };
  EXPECT_THAT(refusal(R"({"type": "LineString", "coordinates": [[8, 60], [60, 120]]})"),
              HasSubstr("at $.coordinates[1], 60, 120 is no longitude and latitude"));
  EXPECT_THAT(refusal("{\n\"type\" 1}"), HasSubstr("line 2"));
  EXPECT_THAT(refusal(R"({"crs": {"properties": {"name": "EPSG:3857"}}})"), HasSubstr("3857"));
  const Scenario scenario = route_scenario(
      R"({"type": "Feature", "properties": {"maxspeed": 30}, "geometry": {"type": "MultiLineString",
          "coordinates": [[[8, 60], [8, 60.001]], [[9, 60], [9, 60.001]]]}})",
      {}, "a.geojson");
  EXPECT_THAT(scenario.notes, Contains(HasSubstr("not used: the property 'maxspeed'")));
  EXPECT_THAT(scenario.notes, Contains(HasSubstr("not used: LineString that does not begin")));
}

TEST(RouteTable, WarnsOfColumnsThatSaySomethingOfDriving) {
  const Scenario scenario = route_scenario("x,y,z,stop_flag,change_flag\n0,0,1,0,0\n50,0,1,1,0\n");
  EXPECT_THAT(scenario.notes, Contains(HasSubstr("Warning")).Times(1));
  EXPECT_THAT(scenario.notes, Contains(HasSubstr("the column 'stop_flag'")));
}

TEST(RouteTable, ALogThatStepsBackIsDrivenForwardsWithAWarning) {
  for (const auto& [spacing, back] : {std::pair{6.0, 14.0}, {0.5, 2.0}, {0.5, 30.0}}) {
    std::string text = "x,y\n";
    for (int i = 0; i * spacing <= 60.0; ++i) text += fmt::format("{},0\n", i * spacing);
    for (int i = 0; i * spacing <= 90.0; ++i)
      text += fmt::format("{},0.8\n", 60.0 - back + i * spacing);
    const Scenario scenario = route_scenario(text);
    EXPECT_NEAR(scenario.tasks[0].route.line.length(), 150.0 - back, 0.2);
    EXPECT_THAT(scenario.notes,
                Contains(HasSubstr(
                    fmt::format("Warning: the log steps back {:.1f} m", std::hypot(back, 0.8)))));
  }
}

}  // namespace
}  // namespace wayfield
