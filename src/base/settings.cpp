#include "wayfield/base/settings.hpp"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <utility>

#include "base/file_setting.hpp"
#include "base/text.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

template <class Number>
Setting number_setting(std::string key, Number& value, std::string_view unit, Interval range,
                       std::string_view meaning) {
  const std::string span = fmt::format("{} to {}", range.low, range.high);
  const std::string allowed = unit.empty() ? span : fmt::format("{} {}", span, unit);
  const auto set = [&value, range, allowed](std::string_view text) {
    const std::optional<double> number = parse_number(with_plain_signs(std::string(text)));
    if (!number) throw InputError(fmt::format("{}; give {}", not_a_number(text), allowed));
    if (!range.contains(*number)) throw InputError(fmt::format("{} is outside {}", text, allowed));
    if (static_cast<Number>(*number) != *number) {
      throw InputError(fmt::format("{} is not a whole number", text));
    }
    value = static_cast<Number>(*number);
  };
  const auto get = [&value] { return fmt::to_string(value); };
  return {std::move(key), std::string(unit), span, std::string(meaning), get, set};
}

void assign(const Setting& setting, std::string_view value, std::string_view place) {
  try {
    setting.set(value);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}: {}", place, setting.key, one_line(error.what())));
  }
}

/// A relative path starts at the folder of the file that it is written in.
std::string path_in(const Assignment& assignment) {
  if (assignment.value.empty()) return "";
  return (std::filesystem::path(assignment.place).parent_path() / assignment.value).string();
}

}  // namespace

void Settings::add(std::string_view name, double& value, std::string_view unit, Interval range,
                   std::string_view meaning) {
  settings_.push_back(number_setting(prefix_ + std::string(name), value, unit, range, meaning));
}

void Settings::add(std::string_view name, int& value, std::string_view unit, Interval range,
                   std::string_view meaning) {
  settings_.push_back(number_setting(prefix_ + std::string(name), value, unit, range, meaning));
}

void Settings::add(std::string_view name, bool& value, std::string_view meaning) {
  const auto set = [&value](std::string_view text) {
    const std::optional<bool> parsed = parse_switch(text);
    if (!parsed) throw InputError(fmt::format("'{}' is neither true nor false", text));
    value = *parsed;
  };
  settings_.push_back({prefix_ + std::string(name), "", "true, false", std::string(meaning),
                       [&value] { return fmt::to_string(value); }, set});
}

void Settings::add_path(std::string_view name, std::string& value, std::string_view meaning) {
  settings_.push_back({prefix_ + std::string(name), "", std::string(kFileRange),
                       std::string(meaning), [&value] { return value; },
                       [&value](std::string_view text) { value = text; }});
}

void Settings::add_indexed(std::string_view name, std::span<const std::string_view> names,
                           std::string_view meaning, std::function<int()> get,
                           std::function<void(int)> set, bool preset) {
  const std::string choices = fmt::to_string(fmt::join(names, ", "));
  auto get_name = [names, get = std::move(get)] {
    const auto index = static_cast<std::size_t>(get());
    return index < names.size() ? std::string(names[index]) : fmt::to_string(index);
  };
  auto set_name = [names, choices, set = std::move(set)](std::string_view text) {
    const auto found = std::find(names.begin(), names.end(), lower_case(trimmed(text)));
    if (found == names.end()) throw InputError(fmt::format("'{}' is not one of {}", text, choices));
    set(static_cast<int>(found - names.begin()));
  };
  settings_.push_back({prefix_ + std::string(name), "", choices, std::string(meaning),
                       std::move(get_name), std::move(set_name), preset});
}

const Setting& Settings::find(const Assignment& assignment) const {
  const std::string key = lower_case(trimmed(assignment.key));
  std::vector<std::string_view> keys;
  for (const Setting& setting : settings_) {
    if (setting.key == key) return setting;
    keys.emplace_back(setting.key);
  }
  throw InputError(fmt::format("{}: unknown setting '{}'; did you mean '{}'?", assignment.place,
                               one_line(assignment.key), nearest_word(key, keys)));
}

void Settings::apply(std::span<const Assignment> assignments) const {
  for (const bool presets : {true, false}) {
    for (const Assignment& assignment : assignments) {
      const Setting& setting = find(assignment);
      if (setting.preset != presets) continue;
      assign(setting, names_file(setting) ? path_in(assignment) : assignment.value,
             assignment.place);
    }
  }
}

void Settings::validate() const {
  for (const Setting& setting : settings_) {
    if (!setting.preset) assign(setting, setting.get(), "configuration");
  }
}

}  // namespace wayfield
