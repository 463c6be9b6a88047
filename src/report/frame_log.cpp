#include "report/frame_log.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "io/stages.hpp"

namespace wayfield {
namespace {

using FrameJson = nlohmann::ordered_json;

constexpr std::size_t kFewPoints = 3000;  // In a layer: enough to make out a street.

std::string on_one_line(const FrameJson& value) {
  return value.dump(-1, ' ', false, FrameJson::error_handler_t::replace);
}

double to_thousandths(double value) { return std::round(1000.0 * value) / 1000.0 + 0.0; }
FrameJson pair_of(Vec2 point) { return {to_thousandths(point.x), to_thousandths(point.y)}; }

FrameJson hull_json(const Object& object, const Frame2& vehicle) {
  FrameJson corners = FrameJson::array();
  for (const Vec2& corner : object.outline().seen_from(vehicle)) corners.push_back(pair_of(corner));
  return {{"id", object.id},
          {"kerb", object.id == Percept::kKerbId},
          {"height", to_thousandths(object.height)},
          {"velocity", pair_of(vehicle.unrotate(object.velocity))},
          {"corners", corners}};
}

FrameJson frame_json(const FrameLog::Frame& frame, const Percept& percept,
                     const Decision& decision) {
  const VehicleState& state = frame.state;
  const Frame2 vehicle = Frame2::at(state.pose());
  FrameJson hulls = FrameJson::array();
  for (const Object& object : percept.objects) hulls.push_back(hull_json(object, vehicle));
  FrameJson trajectory = FrameJson::array();
  for (const VehicleState& planned : decision.trajectory.states) {
    trajectory.push_back(pair_of(vehicle.to_local(planned.position)));
    trajectory.back().push_back(to_thousandths(planned.speed));
  }
  FrameJson stages;
  for (const Stage& stage : kStages) stages[stage.name] = decision.ms.*stage.ms;
  return {{"files", frame.files},
          {"labels", frame.label_files},
          {"time_s", frame.time},
          {"points", percept.labels.size()},
          {"obstacles", percept.objects.size()},
          {"command", {{"accel", decision.command.accel}, {"steer", decision.command.steer}}},
          {"reason", decision.reason},
          {"reason_code", name_of(decision.cause.code)},
          {"problem", percept.problem.empty() ? FrameJson() : FrameJson(percept.problem)},
          {"sensor_height_m", to_thousandths(percept.sensor_height)},
          {"seen_ahead_m", to_thousandths(percept.seen_ahead)},
          {"vehicle",
           {{"x", state.position.x},
            {"y", state.position.y},
            {"yaw", state.yaw},
            {"speed", state.speed}}},
          {"stage_ms", stages},
          {"trajectory", trajectory},
          {"hulls", hulls}};
}

std::size_t bytes_in(const Cycle& cycle) {
  std::size_t bytes = sizeof(Cycle);
  for (const Sketch::Layer& layer : cycle.sketch.layers)
    bytes += sizeof(layer) + bytes_of(layer.shapes, layer.heat);
  return bytes;
}

template <class Item>
void keep_every(std::size_t stride, std::vector<Item>& items) {
  std::vector<Item> kept;
  kept.reserve(items.size() / stride + 1);
  for (std::size_t i = 0; i < items.size(); i += stride) kept.push_back(std::move(items[i]));
  items = std::move(kept);
}

void keep_few_points(Sketch& sketch) {
  for (Sketch::Layer& layer : sketch.layers) {
    if (layer.kind != Sketch::Kind::kPoints) continue;
    for (Polyline& points : layer.shapes) keep_every(points.size() / kFewPoints + 1, points);
  }
}

}  // namespace

FrameLog::FrameLog(const PilotConfig& config, std::ostream& summary, std::size_t budget)
    : summary_(summary),
      budget_(budget),
      run_{.planner = std::string(config.planning.name()),
           .sense = "lidar",
           .predict = std::string(kPredictorNames[static_cast<int>(config.predict)]),
           .vehicle = std::string(kVehiclePresetNames[config.vehicle.preset_index]),
           .period = config.period,
           .footprint = config.vehicle.footprint(),
           .drives = {Drive{}}} {
  summary_ << "{\n  \"format_version\": 1,\n  \"frames\": [";
}

void FrameLog::add(const Frame& frame, const Pilot& pilot, const Decision& decision) {
  summary_ << (frames_ == 0 ? "" : ",") << "\n    "
           << on_one_line(frame_json(frame, pilot.percept(), decision));
  if (!std::isfinite(start_time_)) start_time_ = frame.time;
  if (frames_++ % frame_stride_ != 0) return;

  Cycle cycle{frame.time - start_time_, frame.state, decision.command};
  cycle.explain(decision);
  pilot.draw(cycle.sketch);
  if (few_points_) keep_few_points(cycle.sketch);
  bytes_ += bytes_in(cycle);
  shown_.names.push_back(frame.name);
  run_.drives[0].cycles.push_back(std::move(cycle));
  if (bytes_ > budget_) thin();
}

/// Points go first, and then every second frame.
void FrameLog::thin() {
  std::vector<Cycle>& cycles = run_.drives[0].cycles;
  if (few_points_) {
    keep_every(2, cycles);
    keep_every(2, shown_.names);
    frame_stride_ *= 2;
    run_.period *= 2.0;
  } else {
    for (Cycle& cycle : cycles) keep_few_points(cycle.sketch);
    few_points_ = true;
  }
  bytes_ = 0;
  for (const Cycle& cycle : cycles) bytes_ += bytes_in(cycle);
}

std::string FrameLog::finish(Scenario scenario) {
  summary_ << "\n  ],\n  \"notes\": " << on_one_line(scenario.notes) << "\n}\n";
  if (few_points_) scenario.notes.emplace_back("This page shows a sample of each cloud's points.");
  if (frame_stride_ > 1) {
    scenario.notes.push_back(fmt::format(
        "This page shows one frame in {}. summary.json has all {}.", frame_stride_, frames_));
  }
  return frames_report(scenario, run_, LayerLog(run_), shown_);
}

}  // namespace wayfield
