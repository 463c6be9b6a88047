#include "io/sumo/signals.hpp"

#include <fmt/core.h>

namespace wayfield::sumo {

/// Of several programs for one signal the last holds, as in SUMO.
Signals::Signals(const XmlFile& file, Omissions& unused) : file_(file), unused_(unused) {
  for (const pugi::xml_node program : file.root().children("tlLogic"))
    programs_[program.attribute("id").value()] = program;
}

int Signals::light_of(pugi::xml_node connection, Vec2 place) {
  const std::string name = connection.attribute("tl").value();
  const std::int64_t link = file_.integer_attribute(connection, "linkIndex");
  const auto [known, is_new] = ids_.try_emplace({name, link}, static_cast<int>(ids_.size()));
  if (!is_new) return known->second;
  signals_.push_back({known->second, name, static_cast<int>(link), place});
  const auto found = programs_.find(name);
  if (found == programs_.end()) {
    unused_.add("signals without a program, such as those of level crossings, which are dark");
    return known->second;
  }
  const pugi::xml_node program = found->second;
  if (std::string_view(program.attribute("type").as_string("static")) != "static")
    unused_.add("the actuation of signals, which run by their phases' durations");
  TrafficLight light{
      known->second, place,
      program.attribute("offset").empty() ? 0.0 : file_.number_attribute(program, "offset")};
  file_.child(program, "phase");
  for (const pugi::xml_node phase : program.children("phase")) {
    const double duration = file_.number_attribute(phase, "duration");
    if (duration <= 0.0) throw file_.error(phase, "a phase's duration must be above 0");
    file_.check_count(phase, ++phases_, limits::kSignalPhases, "phases of lights");
    light.phases.push_back({colour_in(phase, static_cast<std::size_t>(link)), duration});
  }
  lights_.push_back(std::move(light));
  return known->second;
}

void Signals::hand_over(routes::LaneMapFile& map) {
  map.features.signals = std::move(signals_);
  map.lights = std::move(lights_);
}

SignalColour Signals::colour_in(pugi::xml_node phase, std::size_t link) const {
  // In the order of the colours.
  constexpr std::array<std::string_view, 7> kLetters{"O", "g", "yY", "ru", "G", "o", "s"};
  const std::string_view state = phase.attribute("state").value();
  if (link >= state.size())
    throw file_.error(phase, fmt::format("the state '{}' has no letter for link {}", state,
                                         static_cast<std::int64_t>(link)));
  for (std::size_t colour = 0; colour < kLetters.size(); ++colour) {
    if (kLetters[colour].find(state[link]) != std::string_view::npos)
      return static_cast<SignalColour>(colour);
  }
  throw file_.error(
      phase, fmt::format("the state '{}' has a letter that is none of o, O, g, G, y, Y, r, u and s",
                         state));
}

}  // namespace wayfield::sumo
