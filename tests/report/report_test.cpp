#include "wayfield/report/report.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include "io/file.hpp"
#include "io/run_files.hpp"
#include "report/batch_results.hpp"
#include "report/layers.hpp"
#include "report/route_shapes.hpp"
#include "report/sample_run.hpp"

namespace wayfield::testing {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

TEST(Summary, HoldsTheFiguresAndNullForNoClearance) {
  SampleRun sample(3);
  const std::string text = summary_json(sample.scenario, sample.run);
  for (const char* part :
       {R"("format_version": 1,)", R"("planner": "field")", R"("outcome": "goal")",
        R"("distance_m": 3.0)", R"("min_clearance_m": null)", R"("collision": null)",
        R"("used_recorded_future": false)", R"("plan": 2.0)", R"("id": 7)"}) {
    EXPECT_THAT(text, HasSubstr(part));
  }
}

TEST(Summary, SaysWhoHitWhomAndThatTheFutureWasKnown) {
  SampleRun sample(3);
  sample.scenario.actors.push_back({.id = 4, .name = "van \"A\""});
  sample.run.predict = "recorded";
  sample.run.metrics.collision = Collision{4, 0.2, true};
  const std::string text = summary_json(sample.scenario, sample.run);
  EXPECT_THAT(text, HasSubstr(R"("actor_name": "van \"A\"")"));
  EXPECT_THAT(text, HasSubstr(R"("was_hit": true)"));
  EXPECT_THAT(text, HasSubstr(R"("used_recorded_future": true)"));
}

TEST(Trace, KeepsMicrometresAtUtmSizeAndReadsBack) {
  SampleRun sample(3, {691234.000001, 5334567.0});
  const std::string text = trace_csv(sample.run.drives[0]);
  EXPECT_THAT(
      text,
      StartsWith("t,x,y,yaw,speed,accel,steer,lateral_speed,yaw_rate,command_accel,command_steer,"
                 "gear\n"
                 "0.000000,691234.000001,5334567.000000,0.100000,10.000000,1.0"));
  const std::vector<Pose2> poses = trace_poses(text);
  ASSERT_EQ(poses.size(), 3U);
  EXPECT_NEAR(poses[2].position.y, 5334567.0 + std::sin(0.2), 1e-6);
  EXPECT_NEAR(poses[2].yaw, 0.1 * std::cos(0.2), 1e-6);
}

TEST(RunFolder, HasATracePerTaskAndNoStaleReport) {
  const std::filesystem::path folder = ::testing::TempDir() + "run-" + std::to_string(getpid());
  SampleRun sample(3);
  sample.add_drive(8, 5, 3.5);
  write_run(folder, sample.scenario, sample.run, true);
  EXPECT_EQ(trace_poses(read_text(folder / "trace.csv")).size(), 3U);
  EXPECT_EQ(trace_poses(read_text(folder / "trace-8.csv")).size(), 5U);
  EXPECT_THAT(read_text(folder / "report.html"), StartsWith("<!DOCTYPE html>"));
  EXPECT_FALSE(exists(folder / "solution.xml"));
  write_run(folder, sample.scenario, sample.run, false);
  EXPECT_FALSE(exists(folder / "report.html"));
  std::filesystem::remove_all(folder);
}

TEST(RunFolder, HasASolutionOrSaysWhyNot) {
  const std::filesystem::path folder = ::testing::TempDir() + "ks-" + std::to_string(getpid());
  SampleRun sample(3);
  sample.scenario.commonroad = CommonRoadOrigin{"ZAM_Sample-1_1_T-1", "2020a"};
  write_run(folder, sample.scenario, sample.run, false);
  EXPECT_THAT(read_text(folder / "solution.xml"), HasSubstr("KS2:SM1:ZAM_Sample-1_1_T-1:2020a"));
  sample.run.vehicle = "golf-cart";
  write_run(folder, sample.scenario, sample.run, false);
  EXPECT_FALSE(exists(folder / "solution.xml"));
  EXPECT_THAT(read_text(folder / "summary.json"), HasSubstr("No solution.xml was written"));
  std::filesystem::remove_all(folder);
}

TEST(Layers, FitTheBudgetWhileLightOnesStayWhole) {
  SampleRun sample(40);
  sample.draw_heavily();
  for (const std::size_t budget : {100'000, 300'000, 1'000'000}) {
    std::size_t size = 0;
    bool thinned = false;
    for (const PackedLayer& layer : pack_layers(sample.run, LayerLog(sample.run), {}, budget)) {
      for (const std::string& text : layer.cycles) size += text.size();
      thinned = thinned || layer.cycle_stride * layer.point_stride > 1;
      EXPECT_TRUE(layer.name != "plan" || layer.cycle_stride == 1);
      EXPECT_THAT(layer.cycles.back(), Not(PackedLayer::kHeld));
    }
    EXPECT_LE(size, budget);
    EXPECT_EQ(thinned, budget < 1'000'000);
  }
}

TEST(Layers, OfALongDriveAreThinnedAsTheyComeAndSaySo) {
  constexpr std::size_t kBudget = 400'000;
  const SampleRun sample(300);
  LayerLog log(kBudget);
  for (int i = 0; i < 300; ++i) {
    Sketch sketch;
    sketch.add("cloud", Sketch::Kind::kPoints, Polyline(8000, {1.0 * i, 0.0}));
    sketch.add("plan", Sketch::Kind::kLines, {{0.0, 0.0}, {1.0 * i, 0.0}});
    log.add(std::move(sketch), i == 299);
    ASSERT_LE(log.layers()[0].bytes + log.layers()[1].bytes, kBudget);
  }
  for (const PackedLayer& layer : pack_layers(sample.run, log, {}, 1'000'000)) {
    EXPECT_EQ(layer.point_stride > 1 && layer.cycle_stride > 1, layer.name == "cloud");
    for (int i = 0; i < 300; ++i) {
      EXPECT_FALSE(layer.cycles[i].empty());
      EXPECT_EQ(layer.cycles[i] == PackedLayer::kHeld, i % layer.cycle_stride != 0 && i != 299);
    }
  }
}

TEST(Layers, AreNotThinnedForRoomThatTheirPointsDoNotUse) {
  LayerLog log(100'000);
  for (int i = 0; i < 50; ++i) {
    Polyline points(10);
    points.reserve(10'000);
    Sketch sketch;
    sketch.add("cloud", Sketch::Kind::kPoints, std::move(points));
    log.add(std::move(sketch), false);
  }
  EXPECT_EQ(log.layers()[0].entries.size(), 50U);
}

TEST(Layers, KeepADrivesEndsWithNoBudgetAtAll) {
  SampleRun sample(4);
  sample.draw_heavily();
  for (const PackedLayer& layer : pack_layers(sample.run, LayerLog(sample.run), {}, 0)) {
    EXPECT_GT(layer.cycles.front().size(), 1U);
    EXPECT_EQ(layer.cycles[1], PackedLayer::kHeld);
  }
}

TEST(RouteView, UnrollsABend) {
  Polyline arc;
  std::vector<Pose2> path;
  for (int i = 0; i <= 1000; ++i) {
    if (i % 20 == 0) arc.push_back(50.0 * direction(0.003 * i));
    path.push_back({49.0 * direction(0.003 * i), 0.003 * i + kPi / 2});
  }
  const std::vector<Polyline> view = route_view(Route(arc, {}), path);
  EXPECT_LE(view[0].size(), 201U);
  EXPECT_NEAR(view[0].back().x, 150.0, 0.05);
  for (const Vec2 place : view[0]) EXPECT_NEAR(place.y, 1.0, 0.02);
  EXPECT_EQ(view[1][0].y, -1.75);
}

TEST(Results, HoldARowPerRunWithTextThatIsNoFormula) {
  SampleRun sample(3);
  const std::vector<BatchRow> rows{
      {"good", "in/good.xml", "good", 3, summary_json(sample.scenario, sample.run)},
      {"=1+1", " @x;=2", "=1+1", 0, "", "-a, \"b\"\n\xFF"}};
  const std::string text = results_csv(rows);
  EXPECT_THAT(text, StartsWith("name,seed,outcome,planner,"));
  EXPECT_THAT(text, HasSubstr("\ngood,3,goal,field,lidar,constant,0.300,3.000,,0,,0.000,"));
  EXPECT_THAT(text, HasSubstr("\n'=1+1,0,error,,"));
  EXPECT_THAT(text, EndsWith(",\"' @x;=2\",,\"'-a, \"\"b\"\"\n\xEF\xBF\xBD\",1,,,\n"));
}

}  // namespace
}  // namespace wayfield::testing
