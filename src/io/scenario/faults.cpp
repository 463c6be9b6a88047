#include "io/scenario/parts.hpp"

namespace wayfield {

InjectedFault read_fault(const YamlNode& node) {
  using enum InjectedFault::Kind;
  InjectedFault fault{
      .kind = static_cast<InjectedFault::Kind>(node.at("type").choice(InjectedFault::kNames))};
  const auto sized = [&](std::string_view key, Interval range) {
    node.allow_only({"type", "time", "duration", key});
    return node.at(key).number(range);
  };
  if (fault.kind == kPoseJump || fault.kind == kGhost) {
    node.allow_only({"type", "time", "duration", "ahead", "left"});
    if (!node.find("ahead") && !node.find("left")) throw node.error("give 'ahead', 'left' or both");
    fault.offset = {node.number_or("ahead", 0.0, kScenarioDistances),
                    node.number_or("left", 0.0, kScenarioDistances)};
  } else if (fault.kind == kDelay) {
    fault.size = sized("by", {0.0, 10.0});
  } else if (fault.kind == kClockJump) {
    fault.size = sized("by", {-1e9, 1e9});
  } else if (fault.kind == kLowGrip) {
    fault.size = sized("factor", {0.05, 1.0});
  } else {
    node.allow_only({"type", "time", "duration"});
  }
  const double start = node.at("time").number(kScenarioTimes);
  fault.time = {start, start + node.number_or("duration", kInfinity, kScenarioTimes)};
  return fault;
}

}  // namespace wayfield
