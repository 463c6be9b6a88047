#include "run_order.hpp"

#include <fmt/core.h>

#include <cstring>
#include <utility>

#include "base/file_setting.hpp"
#include "base/text.hpp"
#include "io/file.hpp"
#include "io/openscenario/scenario.hpp"
#include "io/yaml_node.hpp"
#include "python_child.hpp"

namespace wayfield::cli {
namespace {

/// The copy keeps the file's name, which names the scenario and tells its kind.
void pack_file(std::string& path, const std::string& folder, FileSet& files) {
  const std::string copy = folder + '/' + std::filesystem::path(path).filename().string();
  files[copy] = read_bytes(path);
  path = copy;
}

/// Where `word` stands between blanks, quotes or YAML's punctuation. False if it nowhere does.
bool replace_words(std::string& text, const std::string& word, const std::string& replacement) {
  const auto is_border = [&](std::size_t place) {
    return place >= text.size() || std::strchr(" \t\n\"',}", text[place]) != nullptr;
  };
  bool found = false;
  for (std::size_t at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) {
    if (!is_border(at - 1) || !is_border(at + word.size())) continue;
    text.replace(at, word.size(), replacement);
    found = true;
  }
  return found;
}

/// A ROS map's YAML names an image, wherever that lies. Its copy names the image's copy.
void pack_map(std::string& path, const std::string& folder, FileSet& files) {
  std::string text = read_text(path);
  const YamlNode image = YamlNode::parse(text, path).at("image");
  const std::string name = image.text();
  const std::string copy = "image/pixels";
  files[folder + '/' + copy] = read_bytes(std::filesystem::path(path).parent_path() / name);
  if (!replace_words(text, name, copy)) throw image.error("write it without escapes, for a sweep");
  pack_file(path, folder, files);
  files[path] = text;
}

/// Its files name each other by relative paths, so the copies lie as the originals do.
std::string pack_test(const openscenario::RunAddress& address, FileSet& files) {
  const auto copy_of = [](const std::filesystem::path& path) {
    return "input" + absolute(path).lexically_normal().generic_string();
  };
  const auto source = openscenario::read_source(address);
  for (const std::filesystem::path& path : source->paths) files[copy_of(path)] = read_bytes(path);
  return copy_of(address.path) + (address.run ? fmt::format("#{}", *address.run) : "");
}

bool is_ros_map(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return (extension == ".yaml" || extension == ".yml") && is_route_file(path);
}

}  // namespace

RunOrder::RunOrder(std::string input, RouteOptions route, std::vector<Assignment> settings,
                   RunConfig in_force, int seed)
    : input_(std::move(input)),
      route_(std::move(route)),
      settings_(std::move(settings)),
      seed_(seed) {
  const Settings declared = Settings::of(in_force);
  for (const Setting& setting : declared.all()) {
    if (names_file(setting) && !setting.get().empty()) setting_files_[setting.key] = setting.get();
  }
}

FileSet RunOrder::pack() {
  FileSet files;
  std::error_code built_in;
  const bool is_file = std::filesystem::is_regular_file(input_, built_in);
  if (!route_.map.empty() && is_file && is_route_file(input_)) pack_map(route_.map, "map", files);
  if (const auto address = openscenario::RunAddress::of(input_)) {
    input_ = pack_test(*address, files);
  } else if (is_file) {
    (is_ros_map(input_) ? pack_map : pack_file)(input_, "input", files);
  }
  for (auto& [key, path] : setting_files_) pack_file(path, key, files);
  return files;
}

std::vector<std::string> RunOrder::arguments() const {
  std::vector<std::string> words{fmt::format("--seed={}", seed_)};
  for (const Assignment& setting : settings_)
    words.push_back(fmt::format("--set={}={}", setting.key, setting.value));
  for (const auto& [key, path] : setting_files_)
    words.push_back(fmt::format("--set={}={}", key, path));
  const auto add = [&](const char* flag, const std::string& value) {
    if (!value.empty()) words.push_back(fmt::format("{}={}", flag, value));
  };
  add("--columns", route_.columns);
  add("--speed-unit", route_.speed_unit);
  add("--angle-unit", route_.angle_unit);
  add("--width", route_.width == 0.0 ? "" : fmt::format("{}", route_.width));
  add("--start", route_.start);
  add("--goal", route_.goal);
  add("--map", route_.map);
  add("--laps", route_.laps ? std::to_string(*route_.laps) : "");
  add("--goal-tolerance", route_.goal_tolerance);
  words.push_back(input_.starts_with('-') ? "./" + input_ : input_);
  return words;
}

void RunOrder::draft_mcap(OutputFolder& out) const {
  std::vector<std::string> words = arguments();
  words.push_back("--out=" + out.draft(kMcapName).string());
  PythonChild("wayfield.bags.record", words).join();
}

}  // namespace wayfield::cli
