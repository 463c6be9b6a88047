#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "wayfield/base/interval.hpp"

namespace wayfield {

/// One named value of a configuration struct.
struct Setting {
  std::string key;    ///< Dotted, such as "vehicle.length".
  std::string unit;   ///< Empty for pure numbers, switches and choices.
  std::string range;  ///< For people: "0 to 5", "true, false".
  std::string meaning;
  std::function<std::string()> get;
  std::function<void(std::string_view)> set;  ///< Throws InputError.
  bool preset = false;                        ///< Overwrites its siblings, so it is applied first.
};

/// A value for a setting, as the user wrote it.
struct Assignment {
  std::string key;
  std::string value;
  std::string place;  ///< Where it was written, for messages: "car.yaml:3" or "--set".
};

/// A view of a configuration struct by key. The struct lists its members once, in
/// `void declare(Settings&)`; files, `--set`, validation and the manual all go through that list.
/// The struct must outlive the view.
class Settings {
 public:
  template <class Config>
  static Settings of(Config& config) {
    Settings settings;
    config.declare(settings);
    return settings;
  }

  void add(std::string_view name, double& value, std::string_view unit, Interval range,
           std::string_view meaning);
  void add(std::string_view name, int& value, std::string_view unit, Interval range,
           std::string_view meaning);
  void add(std::string_view name, bool& value, std::string_view meaning);
  /// The name of a file, which may be empty.
  void add_path(std::string_view name, std::string& value, std::string_view meaning);

  /// `names` lists the enumerators in order from zero.
  template <class Enum>
  void add_choice(std::string_view name, Enum& value, std::span<const std::string_view> names,
                  std::string_view meaning) {
    add_indexed(
        name, names, meaning, [&value] { return static_cast<int>(value); },
        [&value](int index) { value = static_cast<Enum>(index); }, false);
  }

  /// A choice by index. With `preset`, choosing overwrites other settings of the section.
  void add_indexed(std::string_view name, std::span<const std::string_view> names,
                   std::string_view meaning, std::function<int()> get, std::function<void(int)> set,
                   bool preset);

  template <class Config>
  void add_section(std::string_view name, Config& config) {
    const std::size_t outer = prefix_.size();
    prefix_.append(name).push_back('.');
    config.declare(*this);
    prefix_.resize(outer);
  }

  const std::vector<Setting>& all() const { return settings_; }

  /// Applies presets, then the rest in order. Throws InputError for a bad value, or for an unknown
  /// key with the nearest known one. Letter case does not matter.
  void apply(std::span<const Assignment> assignments) const;

  /// Throws InputError if a member was given a value outside its range.
  void validate() const;

 private:
  const Setting& find(const Assignment& assignment) const;

  std::string prefix_;
  std::vector<Setting> settings_;
};

/// Returns `config` after checking every member against its declared range.
template <class Config>
Config validated(Config config) {
  Settings::of(config).validate();
  return config;
}

}  // namespace wayfield
