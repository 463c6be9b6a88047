#include "wayfield/report/report.hpp"

#include <algorithm>
#include <functional>
#include <nlohmann/json.hpp>
#include <utility>

#include "io/run_files.hpp"
#include "io/stages.hpp"
#include "report/frames_report.hpp"
#include "report/layers.hpp"
#include "report/packing.hpp"
#include "report/page.hpp"
#include "report/route_shapes.hpp"

namespace wayfield {
namespace {

using Json = nlohmann::ordered_json;

/// Characters of data, leaving room under 10 MB for the scripts.
constexpr std::size_t kDataBudget = 9'700'000;
constexpr std::size_t kLeastLayerBudget = 2'000'000;

constexpr auto kReportAssets = std::to_array<std::string_view>(
    {"page.css",     "report.css",     "report.html",     "numbers.js", "dom.js",   "unpack.js",
     "model.js",     "looks.js",       "player.js",       "camera.js",  "pen.js",   "draw_road.js",
     "draw_heat.js", "draw_layers.js", "draw_vehicle.js", "map.js",     "plots.js", "moment.js",
     "results.js",   "controls.js",    "report.js"});

std::string json_text(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Vec2 origin_of(const Run& run) {
  for (const Drive& drive : run.drives) {
    if (drive.cycles.empty() || !is_finite(drive.cycles[0].state.position)) continue;
    const Vec2 start = drive.cycles[0].state.position;
    return {std::round(start.x), std::round(start.y)};
  }
  return {};
}

Json road_data(const Scenario& scenario, Vec2 origin) {
  std::vector<Polyline> kerbs;
  kerbs.reserve(scenario.landscape.kerbs.size());
  for (const Kerb& kerb : scenario.landscape.kerbs) kerbs.push_back(kerb.line);
  std::vector<Polyline> lights;
  lights.reserve(scenario.lights.size());
  for (const TrafficLight& light : scenario.lights) lights.push_back({light.position});
  return {{"surface", pack_shapes(scenario.surface, origin)},
          {"edges", pack_shapes(scenario.road_edges, origin)},
          {"markings", pack_shapes(scenario.markings, origin)},
          {"kerbs", pack_shapes(kerbs, origin)},
          {"lights", pack_shapes(lights, origin)}};
}

Json route_data(const Scenario& scenario, const Run& run, const Drive& drive, Vec2 origin) {
  const auto task = std::ranges::find(scenario.tasks, drive.task_id, &Task::id);
  if (task == scenario.tasks.end()) return nullptr;
  const Route& route = task->route;
  Json stop_lights = Json::array();  // Indices of lights; one past them for a sign.
  for (const StopLine& stop : route.stop_lines) {
    stop_lights.push_back(std::ranges::find(scenario.lights, stop.signal_id, &TrafficLight::id) -
                          scenario.lights.begin());
  }
  return {
      {"line", pack_shapes(std::vector<Polyline>{route_path(route)}, origin)},
      {"goals", pack_shapes(goal_areas(route), origin)},
      {"goalPose", pack_shapes(goal_pose_marks(route, run.footprint), origin)},
      {"freeSpace",
       pack_shapes(route.free_space ? route.free_space->outline : std::vector<Polyline>(), origin)},
      {"crossings", pack_shapes(crossing_stripes(route), origin)},
      {"stops", pack_shapes(stop_line_segments(route), origin)},
      {"stopLights", stop_lights}};
}

/// A list of [cycle, value], for each cycle in which the value changes.
Json changes_of(const Drive& drive, const std::function<Json(const Cycle&)>& read) {
  Json changes = Json::array();
  for (std::size_t i = 0; i < drive.cycles.size(); ++i) {
    Json value = read(drive.cycles[i]);
    if (i == 0 || changes.back()[1] != value) changes.push_back(Json::array({i, std::move(value)}));
  }
  return changes;
}

Json series_of(const Drive& drive, double step, const std::function<double(const Cycle&)>& read) {
  std::vector<double> values(drive.cycles.size());
  std::ranges::transform(drive.cycles, values.begin(), read);
  return {{"step", step}, {"text", pack_series(values, step)}};
}

Json motion_data(const Drive& drive, Vec2 origin) {
  const auto series = [&](double step, auto read) { return series_of(drive, step, read); };
  Json data{{"time", series(1e-4, [](const Cycle& c) { return c.time; })},
            {"x", series(1e-3, [&](const Cycle& c) { return c.state.position.x - origin.x; })},
            {"y", series(1e-3, [&](const Cycle& c) { return c.state.position.y - origin.y; })},
            {"yaw", series(1e-4, [](const Cycle& c) { return c.state.yaw; })},
            {"speed", series(1e-3, [](const Cycle& c) { return c.state.speed; })},
            {"steer", series(1e-4, [](const Cycle& c) { return c.state.steer; })},
            {"accel", series(1e-3, [](const Cycle& c) { return c.state.accel; })},
            {"commandSteer", series(1e-4, [](const Cycle& c) { return c.command.steer; })},
            {"commandAccel", series(1e-3, [](const Cycle& c) { return c.command.accel; })},
            {"clearance", series(1e-3, [](const Cycle& c) {  // Negative: nothing to measure to.
               return std::isfinite(c.clearance) ? std::max(c.clearance, 0.0) : -1.0;
             })}};
  if (drive.cycles.empty() || !drive.cycles[0].localized) return data;
  constexpr double kAsBefore = kInfinity;
  data["score"] =
      series(1e-3, [](const Cycle& c) { return c.localized ? c.localized->score : kAsBefore; });
  data["poseError"] = series(1e-4, [](const Cycle& c) {
    return c.localized ? norm(c.localized->pose.position - c.state.position) : kAsBefore;
  });
  return data;
}

/// A series for each name that the planner ever gave a cost.
Json costs_data(const Drive& drive) {
  Json costs = Json::object();
  for (const Cycle& cycle : drive.cycles) {
    for (const NamedCost& cost : cycle.costs) {
      if (cost.name.empty() || costs.contains(std::string(cost.name))) continue;
      costs[std::string(cost.name)] = series_of(drive, 0.1, [&](const Cycle& c) {
        const auto* const same = std::ranges::find(c.costs, cost.name, &NamedCost::name);
        return same == c.costs.end() ? 0.0 : same->value;
      });
    }
  }
  return costs;
}

SignalColour colour_in(const Cycle& cycle, const TrafficLight& light) {
  if (!cycle.signals) return light.colour_at(cycle.time);
  const auto given = std::ranges::find(*cycle.signals, light.id, &SignalState::id);
  return given == cycle.signals->end() ? SignalColour::kOff : given->colour;
}

/// Bit 0 for the left indicator, and bit 1 for the right.
int lamps_in(const Cycle& cycle) {
  return cycle.hazard_lights ? 3 : static_cast<int>(cycle.indicator);
}

Json drive_data(const Scenario& scenario, const Run& run, const Drive& drive, Vec2 origin) {
  Json stages;
  for (const Stage& stage : kStages) {
    stages[stage.name] = series_of(drive, 1e-3, [&](const Cycle& c) { return c.ms.*stage.ms; });
  }
  Json lights = Json::array();
  for (const TrafficLight& light : scenario.lights) {
    lights.push_back(changes_of(drive, [&](const Cycle& c) { return colour_in(c, light); }));
  }
  return {
      {"count", drive.cycles.size()},
      {"route", route_data(scenario, run, drive, origin)},
      {"motion", motion_data(drive, origin)},
      {"stages", stages},
      {"status", changes_of(drive, [](const Cycle& c) { return c.status; })},
      {"reason", changes_of(drive, [](const Cycle& c) { return c.reason; })},
      {"binds",
       changes_of(drive, [](const Cycle& c) { return c.cause.id ? Json(*c.cause.id) : Json(); })},
      {"beyondComfort", changes_of(drive, [](const Cycle& c) { return c.beyond_comfort; })},
      {"gear", changes_of(drive, [](const Cycle& c) { return sign_of(c.gear); })},
      {"lamps", changes_of(drive, lamps_in)},
      {"costs", costs_data(drive)},
      {"lights", lights}};
}

}  // namespace

std::string run_report(const Scenario& scenario, const Run& run) {
  return frames_report(scenario, run, LayerLog(run));
}

std::string frames_report(const Scenario& scenario, const Run& run, const LayerLog& layers,
                          const FrameList& frames) {
  const Vec2 origin = origin_of(run);
  const Polygon footprint(run.footprint.begin(), run.footprint.end());
  Json data{{"summary", Json::parse(summary_json(scenario, run))},
            {"description", scenario.description},
            {"frameNames", frames.names},
            {"isMatches", frames.only_matched},
            {"origin", {scenario.origin.x + origin.x, scenario.origin.y + origin.y}},
            {"footprint", pack_shapes({&footprint, 1}, {})},
            {"road", road_data(scenario, origin)},
            {"drives", Json::array()},
            {"layers", Json::array()}};
  for (const Drive& drive : run.drives) {
    data["drives"].push_back(drive_data(scenario, run, drive, origin));
  }
  const std::size_t used = std::min(json_text(data).size(), kDataBudget - kLeastLayerBudget);
  for (PackedLayer& layer : pack_layers(run, layers, origin, kDataBudget - used)) {
    data["layers"].push_back({{"name", layer.name},
                              {"kind", layer.kind},
                              {"pointStride", layer.point_stride},
                              {"cycleStride", layer.cycle_stride},
                              {"cycles", nullptr}});
    data["layers"].back()["cycles"] = std::exchange(layer.cycles, {});
  }
  return html_page(kReportAssets, json_text(data));
}

}  // namespace wayfield
