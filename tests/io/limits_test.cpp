// Files that ask for too much are refused before the work begins, with the place and the cause.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "io/dynamics/log_file.hpp"
#include "io/pose_file.hpp"
#include "support/errors.hpp"
#include "support/scratch_folder.hpp"
#include "wayfield/io/cloud_file.hpp"
#include "wayfield/io/config_file.hpp"
#include "wayfield/io/model_files.hpp"
#include "wayfield/io/scenario_file.hpp"

namespace wayfield::testing {
namespace {

using ::testing::HasSubstr;

/// `pattern` for 0, 1, 2 ... as {0}, with the next number as {1}.
std::string many(int count, std::string_view pattern) {
  std::string text;
  for (int i = 0; i < count; ++i) text += fmt::format(fmt::runtime(pattern), i, i + 1);
  return text;
}

void read_by_name(const std::filesystem::path& path) {
  const std::string stem = path.stem().string();
  if (stem == "cloud") {
    read_cloud(path);
  } else if (stem == "poses") {
    read_poses(path);
  } else if (stem == "log") {
    read_drive_log(path, {}, {});
  } else if (stem == "weights") {
    PilotConfig config;
    config.lstm.weights_file = path.string();
    load_models(config);
  } else if (stem == "config") {
    read_config(path);
  } else {
    load_scenario(path.string());
  }
}

/// Each case is the file's content and a part of the message.
void expect_refused(const std::string& name, const std::vector<std::array<std::string, 2>>& cases) {
  const ScratchFolder folder;
  for (const auto& each : cases) {
    const std::string message = error_of([&] { read_by_name(folder.write(name, each[0])); });
    EXPECT_THAT(message, ::testing::AllOf(HasSubstr(name + ":"), HasSubstr(each[1])));
    EXPECT_LT(message.size(), 1500U) << each[1];
  }
}

TEST(Limits, OfSizeAreFoundWithoutReadingTheFile) {
  const ScratchFolder folder;
  for (const auto& [name, megabytes] : {std::pair{"cloud.bin", 2048U},
                                        {"a.csv", 1024},
                                        {"a.xml", 1024},
                                        {"a.osm", 1024},
                                        {"a.yaml", 8},
                                        {"config.yaml", 8},
                                        {"weights.safetensors", 64}}) {
    const std::filesystem::path path = folder.write(name, "a");
    std::filesystem::resize_file(path, (std::uintmax_t{megabytes} << 20) + 1);  // It takes no room.
    EXPECT_THAT(error_of([&] { read_by_name(path); }),
                HasSubstr(fmt::format("{}: the file is larger than {} MB", name, megabytes)));
  }
}

TEST(Limits, OfYaml) {
  expect_refused("config.yaml",
                 {{"a: " + std::string(1'000'000, '['), ":1: nested too deeply"},
                  {"a:\n" + many(100, "- ") + "b", ":2: nested too deeply"},
                  {"a0: &a0 x\n" + many(70, "a{1}: &a{1} [*a{0}]\n"), "nested too deeply"},
                  {"a0: &a0 x\n" + many(40, "a{1}: &a{1} [*a{0}, *a{0}]\n"),
                   ":22: with its aliases written out"},
                  {"a: &a {b: *a}", "nested too deeply"},
                  {many(10'001, "a{0}: 1\n"), "more than 10000 keys"},
                  {",", ":1: not valid YAML"},
                  {"{a: 1}\n,", ":2: not valid YAML"}});
}

TEST(Limits, OfScenarios) {
  const auto with = [](const std::string& road, const std::string& more = "") {
    return "road: {" + road + "}\nstart: {s: 1}\ngoal: end\n" + more;
  };
  const std::string car = "{{type: car, s: 9}},";
  expect_refused(
      "a.yaml",
      {{with("length: 1e12"), ":1: length: 1e12 is outside"},
       {with("points: [[0, 0], [9e7, 0]]"), "longer than 1000 km"},
       {with("length: 1e5, width: 0.1"), "at most 30 km"},
       {with("length: 9, true_left_edge: [[0, 1], [5, 1e7]]"), "within 1000 m"},
       {with("length: 9", "time_limit: 1e9"), ":4: time_limit: 1e9 is outside"},
       {with("length: 9", "actors: [" + many(10'001, car) + "]"), ":4: actors: more than 10000"},
       {with("length: 9", "actors: [{type: car, s: 1, outline: [[0, 0], [9e7, 0], [0, 1]]}]"),
        "more than 1000 m"},
       {with("length: " + std::string(100'000, 'x')), "x ... x"}});
}

std::string bare_lanelet(std::string_view id, std::string_view length,
                         std::string_view links = "") {
  const auto bound = [&](const char* side, int y) {
    return fmt::format(
        "<{0}><point><x>0</x><y>{1}</y></point><point><x>{2}</x><y>{1}</y></point></{0}>", side, y,
        length);
  };
  return fmt::format("<lanelet id='{}'>{}{}{}</lanelet>\n", id, bound("leftBound", 4),
                     bound("rightBound", 0), links);
}

std::string bare_commonroad(const std::string& body, std::string_view step = "0.1") {
  return fmt::format("<commonRoad timeStepSize='{}'>\n{}</commonRoad>", step, body);
}

std::string problem_between(std::string_view first_step, std::string_view last_step,
                            std::string_view id = "5") {
  return fmt::format(
      "<planningProblem id='{}'><initialState><position><point><x>5</x><y>2</y></point></position>"
      "<orientation><exact>0</exact></orientation></initialState><goalState><time><intervalStart>{}"
      "</intervalStart><intervalEnd>{}</intervalEnd></time></goalState></planningProblem>\n",
      id, first_step, last_step);
}

TEST(Limits, OfCommonRoad) {
  const std::string lane = bare_lanelet("1", "50");
  const auto obstacle = [&](const std::string& shape) {
    return bare_commonroad(lane + "<obstacle id='2'><shape>" + shape + "</shape></obstacle>");
  };
  expect_refused(
      "a.xml",
      {{many(100'000, "<a>") + many(100'000, "</a>"), ":1: nested too deeply"},
       {bare_commonroad(lane) + "\n" + bare_commonroad(lane), ":4: a second XML document"},
       {bare_commonroad(lane, "1e9"), ":1: timeStepSize is"},
       {bare_commonroad(bare_lanelet("1", "1e12")), ":2: <x> is 1e12, outside"},
       {bare_commonroad(bare_lanelet("1", "2e5")), "lanelet 1: a bound is longer than 100 km"},
       {bare_commonroad(many(200, bare_lanelet("{0}", "9e4"))), "10000 km long in all"},
       {bare_commonroad(many(200, bare_lanelet("{0}", "9", "<adjacentLeft ref='{1}'/>"))),
        "more than 100 lanes"},
       {bare_commonroad(lane + problem_between("1e10", "1e10")), ":3: the goal's time begins"},
       {bare_commonroad(lane + many(2, problem_between("0", "9"))),
        ":4: a second planning problem"},
       {bare_commonroad(lane + problem_between("0", "9", "4294967301")), "32 bits"},
       {obstacle("<circle><radius>1e12</radius></circle>"), ":3: <radius> is 1e12"},
       {obstacle("<polygon>" + many(5001, "<point><x>{0}</x><y>0</y></point>") + "</polygon>"),
        "more than 5000 corners"}});
}

TEST(Limits, AGoalThatNeverClosesStillEndsTheDrive) {
  const std::string text =
      bare_commonroad(bare_lanelet("1", "50") + problem_between("900", "1e10"));
  const Scenario scenario = load_scenario(ScratchFolder().write("a.xml", text).string());
  EXPECT_NEAR(scenario.tasks[0].end_time, 90.0 + 20.0 + 50.0 / 2.0, 1.0);
}

TEST(Limits, OfTablesAndRoutes) {
  expect_refused("a.csv",
                 {{"x,y\n0,0\n1e12,0\n", ":3: 1000000000000, 0 is more than 100,000 km"},
                  {"x,y\n0,0\n9,0\n5e6,0\n5000009,0\n", "ends at (5000000.0, 0.0), line 4"},
                  {"x,y,width\n0,0,1e9\n50,0,4\n", ":2: the road is more than 1000 m wide"},
                  {"x,y\n" + many(10'001, "1,"), ":2: more than 10000 columns"},
                  {"x,y\n0,0\n" + std::string(2 << 20, '1'), ":3: the line is longer than 1 MB"}});
  expect_refused("poses.txt", {{"1e12 0 0 0 0 0\n", ":1: the position is more than"}});
  expect_refused("log.csv", {{"t,vx,vy,yaw_rate,steer\n-1e308,1,0,0,0\n1e308,1,0,0,0\n",
                              ":2: time: -1e308 is too large"}});
}

TEST(Limits, OfCloudsAndImages) {
  const std::string ply = "ply\nformat ascii 1.0\nelement vertex ";
  const std::string fields = "\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
  expect_refused(
      "cloud.pcd",
      {{"FIELDS x y z\nPOINTS 1099511627776\nDATA binary\n", ":2: POINTS must be a whole number"},
       {"FIELDS x y z\nWIDTH 1048576\nHEIGHT 1048576\nDATA binary\n", "more than 200 million"},
       {many(100'000, "FIELDS x y z\n"), "the header is longer than 1 MB"},
       {ply + "4000000000" + fields, "more than 200 million"},
       {ply + "100000000" + fields, "cut off"}});

  const ScratchFolder folder;
  const auto refusal = [&](const std::string& image) {
    folder.write("a.pgm", image);
    return error_of([&] {
      read_by_name(folder.write("a.yaml", "image: a.pgm\nresolution: 1\norigin: [0, 0, 0]"));
    });
  };
  EXPECT_THAT(refusal("P5 2000000000 2000000000 255 a"), HasSubstr("a.pgm: the image has"));
  EXPECT_THAT(refusal("P5 20000 20000 255 a"), HasSubstr("a.pgm: the image is cut off"));
  EXPECT_THAT(refusal("P2 2 2 9 0 0 0 300"), HasSubstr("damaged in row 2"));
}

}  // namespace
}  // namespace wayfield::testing
