#include "wayfield/io/config_file.hpp"

#include <fmt/core.h>

#include "base/file_setting.hpp"
#include "base/text.hpp"
#include "io/config_markdown.hpp"
#include "io/yaml_node.hpp"

namespace wayfield {
namespace {

constexpr int kConfigVersion = 1;

/// The part of a key before its first dot; empty for a key that has none.
std::string section_of(const Setting& setting) {
  const std::size_t dot = setting.key.find('.');
  return dot == std::string::npos ? "" : setting.key.substr(0, dot);
}

std::vector<Setting> plain_keys_first(const Settings& settings) {
  std::vector<Setting> sorted = settings.all();
  std::stable_partition(sorted.begin(), sorted.end(),
                        [](const Setting& setting) { return section_of(setting).empty(); });
  return sorted;
}

/// A path is made absolute, so that it holds wherever the file is saved, and is quoted.
std::string yaml_value(const Setting& setting) {
  if (!names_file(setting)) return setting.get();
  const std::string path =
      setting.get().empty() ? "" : std::filesystem::absolute(setting.get()).string();
  std::string quoted = "\"";
  for (const char byte : path) {
    const bool special = byte == '"' || byte == '\\' || static_cast<unsigned char>(byte) < ' ';
    quoted += special ? fmt::format("\\x{:02X}", static_cast<int>(byte)) : std::string{byte};
  }
  // Written plainly, these would be read as other letters, or as none.
  for (const auto& [letter, escape] : {std::pair{"\u00A0", "\\u00A0"},
                                       {"\u202F", "\\u202F"},
                                       {"\u2009", "\\u2009"},
                                       {"\u2212", "\\u2212"},
                                       {"\u200B", "\\u200B"},
                                       {"\uFEFF", "\\uFEFF"}}) {
    quoted = replaced(quoted, letter, escape);
  }
  return quoted + '"';
}

}  // namespace

std::vector<Assignment> read_config(const std::filesystem::path& path) {
  const YamlNode root = YamlNode::read(path);
  root.check_format_version(kConfigVersion);
  std::vector<Assignment> assignments = root.assignments();
  std::erase_if(assignments, [](const Assignment& a) { return a.key == "format_version"; });
  return assignments;
}

std::string config_yaml(const Settings& settings) {
  std::string text = fmt::format("format_version: {}\n", kConfigVersion);
  std::string open_section;
  for (const Setting& setting : plain_keys_first(settings)) {
    const std::string section = section_of(setting);
    if (section != open_section) text += fmt::format("\n{}:\n", section);
    open_section = section;
    const std::string name =
        section.empty() ? setting.key : "  " + setting.key.substr(section.size() + 1);
    text +=
        fmt::format("{:<34} # {} [{}{}{}]\n", name + ": " + yaml_value(setting), setting.meaning,
                    setting.range, setting.unit.empty() ? "" : " ", setting.unit);
  }
  return text;
}

std::string config_markdown(const Settings& settings) {
  std::string text;
  std::string open_section;
  for (const Setting& setting : plain_keys_first(settings)) {
    const std::string section = section_of(setting);
    if (text.empty() || section != open_section) {
      text += fmt::format("\n## {}\n\n| Key | Default | Unit | Range | Meaning |\n",
                          section.empty() ? "General" : section);
      text += "| --- | --- | --- | --- | --- |\n";
    }
    open_section = section;
    text += fmt::format("| `{}` | {} | {} | {} | {} |\n", setting.key, setting.get(), setting.unit,
                        setting.range, setting.meaning);
  }
  return text;
}

}  // namespace wayfield
