#include <fmt/core.h>

#include <filesystem>

#include "base/embedded_file.hpp"
#include "base/text.hpp"
#include "io/file.hpp"
#include "io/openscenario/scenario.hpp"
#include "io/scenario/tpcap.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/commonroad.hpp"
#include "wayfield/io/scenario_file.hpp"

namespace wayfield {
namespace {

std::string_view stem_of(const EmbeddedFile& file) {
  return file.name.substr(0, file.name.rfind('.'));
}

}  // namespace

std::vector<std::string> builtin_scenario_names() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : scenario_files()) names.emplace_back(stem_of(file));
  std::sort(names.begin(), names.end());
  return names;
}

std::string_view builtin_scenario_text(std::string_view name) {
  const std::string wanted = lower_case(name);
  std::vector<std::string_view> names;
  for (const EmbeddedFile& file : scenario_files()) {
    if (stem_of(file) == wanted) return file.text;
    names.push_back(stem_of(file));
  }
  throw InputError(fmt::format("{}: no such file or built-in scenario; did you mean '{}'?", name,
                               nearest_word(wanted, names)));
}

Scenario load_scenario(const std::string& input, const RouteOptions& route,
                       const Vehicle& vehicle) {
  const std::filesystem::path path(input);
  const std::string extension = lower_case(path.extension().string());
  std::error_code unreadable;
  if (extension.empty() && !path.has_parent_path() &&
      !std::filesystem::is_regular_file(path, unreadable)) {
    return parse_scenario(std::string(builtin_scenario_text(input)), lower_case(input));
  }
  if (const auto address = openscenario::RunAddress::of(input))
    return openscenario::read_scenario(*address);
  if (extension == ".xml" && !is_route_file(path)) return read_commonroad(path);
  if (std::optional<Scenario> parking = read_tpcap(path)) return std::move(*parking);
  if (is_route_file(path)) return read_route_scenario(path, route, vehicle);
  if (extension == ".yaml" || extension == ".yml")
    return parse_scenario(read_text(path, limits::kYamlMegabytes), input);
  if (!std::filesystem::is_regular_file(path, unreadable)) read_bytes(path, 1);  // Says why not.
  throw InputError(input +
                   ": not a kind of file that can be driven; give a .yaml scenario, CommonRoad "
                   ".xml, a .csv, .txt or .gpx route, a TPCAP case, a Lanelet2 .osm, a SUMO "
                   ".net.xml, an OpenDRIVE .xodr, an OpenSCENARIO .xosc or a ROS map's .yaml");
}

}  // namespace wayfield
