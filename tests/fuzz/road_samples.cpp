// Samples of the files that describe roads. Most lines can be lost or repeated, and leave the
// syntax sound.

#include <fmt/core.h>
#include <png.h>

#include "fuzz/readers.hpp"
#include "support/bitmaps.hpp"
#include "wayfield/io/scenario_file.hpp"

namespace wayfield::testing::samples {
namespace {

std::string xml_point(double x, double y) {
  return fmt::format("<point><x>{}</x><y>{}</y></point>\n", x, y);
}

std::string xml_lanelet(int id, double from, double right, std::string_view links) {
  return fmt::format(
      "<lanelet "
      "id='{}'><leftBound>\n{}{}{}</leftBound><rightBound>\n{}{}</rightBound>\n{}</lanelet>\n",
      id, xml_point(from, right + 4), xml_point(from + 9, right + 4),
      xml_point(from + 20, right + 4), xml_point(from, right), xml_point(from + 20, right), links);
}

std::string xml_state(std::string_view name, int step, double x) {
  return fmt::format(
      "<{0}><position><point><x>{1}</x><y>2</y></point></position><orientation><exact>0.01</exact>"
      "</orientation><time><exact>{2}</exact></time><velocity><exact>5</exact></velocity>"
      "<yawRate><exact>0</exact></yawRate></{0}>\n",
      name, x, step);
}

std::string xml_scenario(const std::string& body) {
  return "<commonRoad commonRoadVersion='2020a' benchmarkID='ZAM_A-1_1_T-1' timeStepSize='0.1'>\n" +
         xml_lanelet(1, 0, 0,
                     "<successor ref='2'/>\n<adjacentLeft ref='3' drivingDir='same'/>\n"
                     "<trafficSignRef ref='5'/>\n<trafficLightRef ref='6'/>\n<stopLine>" +
                         xml_point(19, 0) + xml_point(19, 4) + "</stopLine>\n") +
         xml_lanelet(2, 20.1, 0,
                     "<predecessor ref='1'/>\n<adjacentLeft ref='4' drivingDir='opposite'/>\n") +
         xml_lanelet(3, 0, 4,
                     "<adjacentRight ref='1' drivingDir='same'/>\n<speedLimit>9</speedLimit>\n") +
         xml_lanelet(4, 20, 4, "<laneletType>sidewalk</laneletType>\n") + body + "</commonRoad>\n";
}

std::string osm_map(bool local) {
  std::string text = "<osm>\n";
  for (int i = 0; i < 9; ++i) {
    const int row = i / 3;
    const Vec2 place{25.0 * (i % 3), 3.5 * row};
    text += local ? fmt::format(
                        "<node id='{}'><tag k='local_x' v='{}'/><tag k='local_y' v='{}'/></node>\n",
                        i, place.x, place.y)
                  : fmt::format("<node id='{}' lat='{:.6f}' lon='{:.6f}'/>\n", i, place.y / 111e3,
                                place.x / 111e3);
  }
  for (const auto& [id, from, to] :
       {std::array{10, 0, 1}, {11, 2, 1}, {12, 3, 4}, {13, 4, 5}, {14, 6, 7}, {15, 1, 4}}) {
    text += fmt::format(
        "<way id='{}'>\n<nd ref='{}'/>\n<nd ref='{}'/>\n<tag k='type' v='line_thin'/><tag "
        "k='subtype' v='dashed'/></way>\n",
        id, from, to);
  }
  for (const auto& [id, left, right] : {std::array{1, 12, 10}, {2, 13, 11}, {3, 14, 12}}) {
    text += fmt::format(
        "<relation id='{}'><member role='left' ref='{}'/><member role='right' ref='{}'/>\n"
        "<member role='regulatory_element' ref='{}'/>\n<member role='regulatory_element' "
        "ref='22'/>\n<tag k='type' v='lanelet'/>\n"
        "<tag k='speed_limit' v='20 mph'/>\n<tag k='one_way' v='{}'/>\n</relation>\n",
        id, left, right, 20 + id % 2, id == 2 ? "no" : "yes");
  }
  return text +
         "<relation id='20'><tag k='subtype' v='speed_limit'/><tag k='sign_type' "
         "v='de274-40'/></relation>\n"
         "<relation id='21'><tag k='subtype' v='traffic_light'/>\n<member role='ref_line' "
         "ref='15'/>\n"
         "<member type='way' role='refers' ref='15'/>\n</relation>\n"
         "<relation id='22'><tag k='subtype' v='all_way_stop'/>\n<member role='yield' ref='2'/>\n"
         "<member role='ref_line' ref='15'/>\n</relation>\n</osm>\n";
}

std::string png_of(const std::string& greys, unsigned columns) {
  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = columns,
                  .height = static_cast<unsigned>(greys.size()) / columns};
  std::string bytes(greys.size() + 200, '\0');
  png_alloc_size_t size = bytes.size();
  png_image_write_to_memory(&image, bytes.data(), &size, 0, greys.data(), 0, nullptr);
  return bytes.substr(0, size);
}

}  // namespace

std::vector<std::string> waypoints() {
  std::string lap = "# x_m; y_m; w_tr_right_m; w_tr_left_m\n";
  for (int i = 0; i < 10; ++i) {
    const Vec2 place = 9.0 * direction(0.2 * kPi * i);
    lap += fmt::format("{:.1f};{:.1f};3;2,5\n", place.x, place.y);
  }
  const std::string spreadsheet =
      "Monday\r\nX;Y;\"Speed\n(km/"
      "h)\";width\r\n1.000,5;0;20;4\r\n\r\n1.012,5;1;;4\r\n1.025,0;1;5;5\r\n";
  return {"x,y\n0,0\n0.1,0\n8,0\n16,1\n24,4\n",
          lap,
          spreadsheet,
          "x,y,z,yaw,velocity,change_flag\n0,0,0,1.57,18,0\n0,9,0,1.57,18,0\n0,20,0,1.57,0,0\n",
          "t x y speed\ns m m -\n0 0 0 5\n2 10 0 5\n4 20 0 5\n",
          "1700000000 60 20 9\n1700000001 60.0001 20 8\n1700000002 60.0002 20.0001 8\n",
          "0,0,0\f20,4\f\fid,x,y,next\n1,0,0,2\n2,10,0,3 4\n3,20,4,\n4,20,-4,1\n",
          "\f\f-,lat,lon,speed_mph\f1\t0.5\t3\t9\n2\t0.5002\t3\t9\n"};
}

std::vector<std::string> gpx() {
  const auto points = [](std::string_view name) {
    std::string text;
    for (int i = 0; i < 6; ++i)
      text += fmt::format("<{} lat='60.0000{}' lon='8.000{}'/>\n", name, i * i / 4, i);
    return text;
  };
  return {"<?xml version='1.0'?>\n<gpx><trk><trkseg>\n" + points("trkpt") +
              "</trkseg></trk>\n<rte>\n" + points("rtept") + "</rte></gpx>\n",
          "<g:gpx>\n" + points("g:wpt") + "</g:gpx>\n"};
}

std::vector<std::string> geojson() {
  const std::string ring = "[[8, 60],\n[8.001, 60],\n[8.001, 60.0005],\n[8, 60.0005],\n[8, 60]]";
  const std::string point = R"({"type": "Point", "coordinates": [8.0005, 60, 3]})";
  return {R"({"type": "FeatureCollection", "features": [{"type": "Feature",
              "properties": {"width": 4}, "geometry": {"type": "MultiLineString", "coordinates":
              [[[8, 60], [8.0004, 60]],
               [[8.0004, 60], [8.0008, 60.0001]]]}},
             )" +
              point + "]}",
          R"({"type": "GeometryCollection", "geometries": [{"type": "Polygon", "coordinates": [)" +
              ring + "]}]}",
          R"({"crs": {"properties": {"name": "EPSG:32632"}}, "type": "MultiPoint",
              "coordinates": [[500000, 0],
                              [500040, 5]]})"};
}

std::vector<std::string> images() {
  using namespace std::string_literals;
  const std::string masks = little_endian(0xFF00) + little_endian(0xFF0000) +
                            little_endian(0xFF000000) + little_endian(0xFF);
  return {bmp_file(3, 2, 8, 1, two_colours(), "\0\3\0\1\1\0\0\0\0\2\1\0\2\1\0\1"s),
          bmp_file(9, -2, 1, 0, two_colours(), "\x60\0\0\0\x80\0\0\0"s),
          bmp_file(2, 1, 32, 6, masks, "12345678"), png_of("123456", 3), "P2 2 1 9\n0 9\n"};
}

std::vector<std::string> lanelet2() {
  return {osm_map(true), "3\f2\f" + osm_map(true),
          "0.00001,0.00005,0\f0.00001,0.0003\f" + osm_map(false)};
}

std::vector<std::string> sumo() {
  const std::string network = R"(<net>
<edge id=":j_0" function="internal"><lane id=":j_0_0" speed="9" shape="30,-1.6 44,-1.6"/></edge>
<edge id=":j_1" function="internal"><lane id=":j_1_0" speed="6" shape="38.6,-7 39,-4.5"/></edge>
<edge id=":j_2" function="internal"><lane id=":j_2_0" speed="6" shape="39,-4.5 41,-2.2 44,-1.6"/></edge>
<edge id=":j_c" function="crossing"><lane id=":j_c_0" width="3" shape="32,-4 32,4"/></edge>
<edge id=":j_w" function="walkingarea"><lane id=":j_w_0" shape="30,-4 32,-4"/></edge>
<edge id="a" from="w" to="j">
<lane id="a_0" allow="bicycle" speed="5" width="1" shape="0,-6.9 30,-6.9"/>
<lane id="a_1" speed="9" shape="0,-4.8 30,-4.8"/>
<lane id="a_2" speed="9" changeRight="bus" shape="0,-1.6 30,-1.6"/></edge>
<edge id="-a" from="j" to="w"><lane id="-a_0" speed="9" shape="30,1.6 0,1.6"/></edge>
<edge id="b" from="s" to="j"><lane id="b_0" speed="9" shape="38.6,-30 38.6,-7"/></edge>
<edge id="c" from="j" to="e"><lane id="c_0" speed="9" shape="44,-1.6 60,-1.6 75,3"/></edge>
<tlLogic id="j" offset="2">
<phase duration="9" state="Gsr"/>
<phase duration="9" state="rgG"/></tlLogic>
<junction id="j" incLanes="a_2 b_0" shape="30,3.2 44,0 44,-3.2 40,-7 30,-6.4">
<request index="0" response="000" foes="110"/>
<request index="1" response="001" foes="001"/>
<request index="2" response="001" foes="001"/></junction>
<connection from="a" to="c" fromLane="2" toLane="0" via=":j_0_0" tl="j" linkIndex="0" state="O"/>
<connection from="b" to="c" fromLane="0" toLane="0" via=":j_1_0" state="s"/>
<connection from=":j_0" to="c" fromLane="0" toLane="0"/>
<connection from=":j_1" to="c" fromLane="0" toLane="0" via=":j_2_0"/>
<connection from=":j_2" to="c" fromLane="0" toLane="0"/>
<connection from=":j_w" to=":j_c" fromLane="0" toLane="0" tl="j" linkIndex="2" state="M"/>
<busStop id="school" lane="c_0" startPos="2" endPos="-20"/>
</net>)";
  return {network, "a_1\fc\fschool\f" + network, "b\f70,1.5\f\f" + network};
}

std::vector<std::string> occupancy() {
  std::string greys;
  std::string words;
  for (int i = 0; i < 24 * 10; ++i) {
    const bool wall = i % 24 == 12 && i / 24 < 3;
    greys += wall ? '\0' : '\xFE';
    words += fmt::format("{}{}", wall ? 9 : 0, i % 24 == 23 ? '\n' : ' ');
  }
  const std::string yaml = "resolution: 1\norigin: [-4, -4, 0]\nfree_thresh: 0.2\nmode: trinary\n";
  return {"0,0,0\f15,0\f" + yaml + "\fP5\n# a yard\n24 10\n255\n" + greys,
          "0,0\f15,0\f" + yaml + "negate: 1\n\fP2 24 10 9\n" + words,
          "\f\f" + yaml + "\f" + png_of(greys, 24)};
}

std::vector<std::string> commonroad() {
  const std::string rules =
      "<trafficSign id='5'><trafficSignElement><trafficSignID>274</trafficSignID>"
      "<additionalValue>8</additionalValue></trafficSignElement></trafficSign>\n"
      "<trafficLight "
      "id='6'><direction>left</direction><cycle>\n<cycleElement><duration>9</duration>"
      "<color>red</color></cycleElement>\n<timeOffset>5</timeOffset>\n</cycle></trafficLight>\n";
  const std::string box =
      "<rectangle><length>4</length><width>2</width><center><x>30</x><y>2</y></center></"
      "rectangle>\n";
  const std::string ell = "<polygon>\n" + xml_point(0, 0) + xml_point(3, 0) + xml_point(3, 1) +
                          xml_point(1, 1) + xml_point(0, 3) + "</polygon>\n";
  const auto span = [](const char* name) {
    return fmt::format("<{0}><intervalStart>0</intervalStart><intervalEnd>3</intervalEnd></{0}>\n",
                       name);
  };
  const auto problem = [&](int id, const std::string& goal) {
    return fmt::format(
        "<planningProblem id='{}'>\n{}<goalState>\n{}{}</goalState></planningProblem>\n", id,
        xml_state("initialState", 0, 4), span("time"), goal);
  };
  const std::string moving = "<dynamicObstacle id='7'><type>car</type><shape>\n" + ell +
                             "</shape>" + xml_state("initialState", 0, 9);
  const std::string lorry =
      "<shapeGroup><shape><semiTrailerTruckShape><truckShape><truckDims><length>5</length>\n"
      "<width>2</width><distFromRearToRearAxle>1</distFromRearToRearAxle>\n"
      "<distFromRearAxleToHitch>0.5</distFromRearAxleToHitch></truckDims>\n"
      "<originXShift>-1</originXShift></truckShape><trailerDims><length>9</length>\n"
      "<width>2</width><distFromFrontToHitch>1</distFromFrontToHitch></trailerDims>\n"
      "</semiTrailerTruckShape></shape></shapeGroup>\n";
  return {xml_scenario("<dynamicObstacle id='7'><shape>" + lorry + "</shape>" +
                       xml_state("initialState", 0, 9) + "<trajectory><state><position>" + box +
                       "</position>" + span("hitchAngle") + span("time") +
                       "</state></trajectory></dynamicObstacle>\n"),
          xml_scenario(rules +
                       problem(8, "<position><lanelet ref='3'/></position>\n" + span("velocity"))),
          xml_scenario(problem(8, "<position>" + box + "</position>" + span("orientation")) +
                       problem(9, "")),
          xml_scenario(moving + "<trajectory>\n" + xml_state("state", 1, 10) +
                       xml_state("state", 2, 11) + "</trajectory></dynamicObstacle>\n"),
          xml_scenario(
              moving + "<trajectory><state><position>" + box + "</position>" + span("orientation") +
              span("time") + "</state></trajectory><occupancySet><occupancy><shape>" + ell +
              "</shape>" + span("time") +
              "</occupancy></occupancySet></dynamicObstacle>\n<obstacle id='8'><role>static</role>"
              "<shape><circle><radius>1</radius></circle></shape>" +
              xml_state("initialState", 0, 30) + "</obstacle>\n")};
}

std::vector<std::string> tpcap() {
  return {"1.5,2,0.3,12,-4,3.5,2,3,5,5,5,6,5,6,7,-9,0,-5,0,-5,4,-7,1,-9,4\n"};
}

std::vector<std::string> scenarios() {
  std::vector<std::string> texts{R"(format_version: 1
settings: {vehicle: {preset: golf-cart}, speed: 3}
road:
  points: [[0, 0], [15, 1], [30, 5]]
  lanes: 1
  oncoming: 1
  elevation: [[0, 0], [20, 1]]
  true_left_edge: [[5, 5], [9, 4]]
  stop_signs: [12]
  give_ways: [{s: 13}]
  crossings: [{s: 6, width: 3, walkers_first: false}]
  passenger_stops: [{s: 9, wait: 2}]
  lights: [{s: 20, phases: [{colour: red, duration: 3}]}]
actors:
  - &first {type: object, s: 9, outline: [[0, 0], [3, 0], [1, 1], [0, 3]], vary: {s: 1}}
  - {<<: *first, lane: 1, manoeuvres: [{time: 1, speed: 2}]}
faults:
  - {type: pose_jump, time: 1, duration: 2, left: 1}
  - {type: delay, time: 1, by: 0.2}
time_limit: 9
start: {s: 2, steer: 0.1}
goal: end
)"};
  for (const std::string& name : builtin_scenario_names())
    texts.emplace_back(builtin_scenario_text(name));
  return texts;
}

}  // namespace wayfield::testing::samples
