#include "frame_summary.hpp"
#include "perceive.hpp"

namespace wayfield::cli {
namespace {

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

}  // namespace

void PerceiveSummary::add(std::span<const std::string> files,
                          std::span<const std::string> label_files, const Observation& observation,
                          const Percept& percept, const Decision& decision) {
  const VehicleState& state = observation.state;
  const Frame2 vehicle = Frame2::at(state.pose());
  FrameJson hulls = FrameJson::array();
  for (const Object& object : percept.objects) hulls.push_back(hull_json(object, vehicle));
  FrameJson trajectory = FrameJson::array();
  for (const VehicleState& planned : decision.trajectory.states) {
    trajectory.push_back(pair_of(vehicle.to_local(planned.position)));
    trajectory.back().push_back(to_thousandths(planned.speed));
  }
  const StageTimes& ms = decision.ms;
  const FrameJson frame{
      {"files", files},
      {"labels", label_files},
      {"points", percept.labels.size()},
      {"obstacles", percept.objects.size()},
      {"command", {{"accel", decision.command.accel}, {"steer", decision.command.steer}}},
      {"reason", decision.reason},
      {"problem", percept.problem.empty() ? FrameJson() : FrameJson(percept.problem)},
      {"sensor_height_m", to_thousandths(percept.sensor_height)},
      {"seen_ahead_m", to_thousandths(percept.seen_ahead)},
      {"vehicle",
       {{"x", state.position.x},
        {"y", state.position.y},
        {"yaw", state.yaw},
        {"speed", state.speed}}},
      {"stage_ms",
       {{"ground", ms.ground},
        {"cluster", ms.cluster},
        {"track", ms.track},
        {"predict", ms.predict},
        {"corridor", ms.corridor},
        {"plan", ms.plan},
        {"check", ms.check},
        {"total", ms.total}}},
      {"trajectory", trajectory},
      {"hulls", hulls}};
  append_frame(frame, frames_);
}

std::string PerceiveSummary::json(std::span<const std::string> notes) const {
  return frames_summary(frames_, notes);
}

}  // namespace wayfield::cli
