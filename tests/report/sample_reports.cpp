// Writes the reports that the browser tests open into the folder given as the one argument.

#include <limits>

#include "io/file.hpp"
#include "io/run_files.hpp"
#include "report/batch_results.hpp"
#include "report/frames_report.hpp"
#include "report/route_shapes.hpp"
#include "report/sample_run.hpp"
#include "wayfield/report/report.hpp"

namespace wayfield::testing {
namespace {

using Kind = Sketch::Kind;

constexpr const char* kMarkup = "</script><!--<i id=made>\"&amp;\\ é";

/// At UTM-size coordinates, with a layer of each kind, an intervention and a second drive.
SampleRun plain_sample() {
  SampleRun sample(100, {691234.0, 5334567.0});
  for (Cycle& cycle : sample.cycles()) {
    const double x = 10.0 * cycle.time;
    const auto at = [&](double ahead, double y) { return sample.at(x + ahead, y); };
    cycle.sketch.add("plan", Kind::kLines, {at(0, 0), at(10.01, 0.5), at(20, 3.37)});
    cycle.sketch.add("traffic", Kind::kPolygons, {at(20, -1), at(24, -1), at(24, 1), at(20, 1)});
    cycle.sketch.add("sparks", Kind::kPoints, {at(3.05, 8), at(-20, -9), at(1, 8)});
    cycle.sketch.layer("field", Kind::kHeat).heat = {
        2, {at(0, -8), at(10, -8)}, {at(0, -4), at(10, -4)}, {1.0F, 0.0F, 1.0F, 0.0F}};
    if (x > 19.5) cycle.clearance = x / 10.0;
  }
  sample.cycles()[50].status = Status::kOverruled;
  sample.cycles()[50].reason = "the plan was refused";
  sample.add_drive(8, 40, 3.5);
  sample.run.drives[1].metrics.outcome = Outcome::kCollision;
  sample.run.drives[1].metrics.collision = Collision{12, 3.9, true};
  sample.run.metrics.outcome = Outcome::kCollision;
  return sample;
}

SampleRun markup_sample() {
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  SampleRun sample(5);
  sample.scenario.name = sample.scenario.description = sample.run.planner = kMarkup;
  sample.scenario.notes = {kMarkup, "not UTF-8: \xFF"};
  Cycle& cycle = sample.cycles()[0];
  cycle.reason = kMarkup;
  cycle.sketch.add(kMarkup, Kind::kLines, {{0, 0}, {kNan, 1}, {kInfinity, 1e300}, {5, 5}});
  cycle.sketch.add("constructor", Kind::kPolygons, {});
  cycle.sketch.layer("field", Kind::kHeat).heat = {3, {{0, 0}}, {}, {1.0F}};
  sample.cycles()[2].state.speed = kNan;
  return sample;
}

/// Ten cycles in a yard far from zero, the last five of them in reverse.
SampleRun parking_sample() {
  SampleRun sample(10);
  sample.scenario = {.origin = {691234, 5334567}};
  const Polygon yard{{-5, -9}, {15, -9}, {15, 5}, {-5, 5}};
  sample.scenario.tasks = {{7, Route::across(FreeSpace::within({&yard, 1}), {{{8, -6}}})}};
  sample.run.drives[0].metrics.gear_changes = 1;
  for (Cycle& cycle : std::span(sample.cycles()).last(5)) {
    cycle.gear = Gear::kReverse;
    cycle.state.speed = -1.5;
  }
  return sample;
}

std::string frames_page(int count) {
  SampleRun sample(count);
  sample.draw_heavily().scenario = {};
  FrameList frames;
  for (int i = 0; i < count; ++i) frames.names.push_back(std::to_string(i) + ".bin");
  return frames_report(sample.scenario, sample.run, LayerLog(sample.run), frames);
}

SampleRun long_sample() {
  SampleRun sample(12000);
  Random random(1);
  for (Cycle& cycle : sample.cycles()) {
    Polyline points(600);
    for (Vec2& point : points) point = cycle.state.position + random.point(40.0);
    cycle.sketch.add("ground points", Kind::kPoints, points);
  }
  return sample;
}

/// Twelve seeds of one scenario, of which seed 4 collides, and a file that could not be read.
std::vector<BatchRow> batch_sample() {
  std::vector<BatchRow> rows;
  for (int seed = 1; seed <= 12; ++seed) {
    SampleRun sample(seed == 4 ? 45 : 95 + seed);
    if (seed == 4) sample.run.metrics.outcome = Outcome::kCollision;
    std::vector<Pose2> path;
    for (const Cycle& cycle : sample.cycles()) {
      const double swerve = (2.0 + 0.1 * seed) * std::exp(-square((cycle.time - 5.0) / 1.5));
      path.push_back({{cycle.state.position.x, swerve}});
    }
    rows.push_back({"a #1?", "a #1?.xml", "a #1?/" + std::to_string(seed), seed,
                    summary_json(sample.scenario, sample.run), "", seed == 4,
                    route_view(sample.scenario.tasks[0].route, path)});
  }
  rows.push_back({.name = kMarkup, .input = kMarkup, .error = kMarkup});
  return rows;
}

}  // namespace
}  // namespace wayfield::testing

int main(int count, char** arguments) {
  using namespace wayfield::testing;
  if (count != 2) return 2;
  const std::filesystem::path folder = arguments[1];
  const auto write = [&](const char* name, const SampleRun& sample) {
    wayfield::write_file(folder / name, wayfield::run_report(sample.scenario, sample.run));
  };
  write("plain.html", plain_sample());
  write("parking.html", parking_sample());
  write("markup.html", markup_sample());
  wayfield::write_file(folder / "frame.html", frames_page(1));
  wayfield::write_file(folder / "frames.html", frames_page(3));
  write("minute.html", SampleRun(600).draw_heavily());
  write("long.html", long_sample());
  write("empty.html", SampleRun(0));
  write("a #1?/4/report.html", SampleRun(45));
  wayfield::write_file(folder / "batch.html", wayfield::batch_overview(batch_sample()));
  return 0;
}
