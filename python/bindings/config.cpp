#include "config.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "module.hpp"
#include "values.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/io/config_file.hpp"
#include "wayfield/vehicle/bicycle.hpp"

namespace wayfield::python {
namespace {

using PySettings = Typed<"collections.abc.Mapping[str, object]">;

void add_assignments(nb::handle mapping, const std::string& section,
                     std::vector<Assignment>& assignments) {
  if (!nb::hasattr(mapping, "keys"))
    throw nb::type_error("settings: expected a mapping; name a YAML file with file=");
  for (const nb::handle key : mapping.attr("keys")()) {
    const std::string name = section + string_from(key);
    const nb::object value = mapping[key];
    if (section.empty() && nb::isinstance<nb::dict>(value)) {
      add_assignments(value, name + ".", assignments);
    } else {
      assignments.push_back({name, string_from(value), "settings"});
    }
  }
}

/// Found by trying, so it may leave the setting slightly changed.
bool takes_fractions(const Setting& setting, double value) {
  return std::ranges::any_of(std::array{1e-6, -1e-6}, [&](double nudge) {
    try {
      setting.set(fmt::format("{}", value + nudge));
      return true;
    } catch (const InputError&) {
      return false;
    }
  });
}

/// As a bool, an int, a float or a string. `setting` belongs to a copy.
nb::object take_value(const Setting& setting) {
  const std::string text = setting.get();
  if (setting.range == "true, false") return nb::bool_(text == "true");
  const std::optional<double> number = parse_number(text);
  if (!number || setting.range.find(" to ") == std::string::npos) return text_of(text);
  if (takes_fractions(setting, *number)) return nb::float_(*number);
  return nb::int_(static_cast<int>(*number));
}

nb::dict given_values(const Config& config) {
  nb::dict given;
  for (const Assignment& assignment : config.given()) {
    const nb::str key = text_of(lower_case(trimmed(assignment.key)));
    given[key] = config.by_name()[key];
  }
  return given;
}

Typed<"list[wayfield.values.Setting]"> list_settings() {
  RunConfig defaults;
  const Settings all = Settings::of(defaults);
  const Settings pilots = Settings::of(defaults.pilot);
  nb::list list;
  for (const Setting& setting : all.all()) {
    const bool simulators = std::ranges::count(pilots.all(), setting.key, &Setting::key) == 0;
    list.append(value_class("Setting")(setting.key, take_value(setting), setting.unit,
                                       setting.range, setting.meaning, simulators));
  }
  return {list};
}

PyState advance_state(const Config& config, const PyState& state, const PyCommand& command,
                      double duration, const PyGear& chosen) {
  if (!(duration > 0.0 && duration <= 1.0))
    throw InputError(fmt::format("duration: {} is not above 0 and up to 1 s", duration));
  const VehicleState from = state_from(state);
  const Command wanted = command_from(command);
  if (!is_finite(from) || !std::isfinite(wanted.accel + wanted.steer))
    throw InputError("advance: the state or the command is not finite");
  const Vehicle& vehicle = config.vehicle();
  const Gear gear = chosen.is_none() ? Gear::kForward : gear_from(chosen);
  VehicleState as_driven = from;
  as_driven.speed *= sign_of(gear);
  as_driven.accel *= sign_of(gear);
  return to_python(
      obey(vehicle, from, limited(vehicle, as_driven, wanted, duration), duration, gear));
}

}  // namespace

Config::Config(std::vector<Assignment> given)
    : given_(std::move(given)), values_(configure({}, given_)) {}

Config Config::describing(RunConfig values) {
  RunConfig defaults;
  const Settings wanted = Settings::of(values);
  const Settings reached = Settings::of(defaults);
  std::vector<Assignment> given;
  for (std::size_t i = 0; i < wanted.all().size(); ++i) {  // A preset is declared before its own.
    const Setting& setting = wanted.all()[i];
    if (setting.get() == reached.all()[i].get()) continue;
    reached.all()[i].set(setting.get());
    given.push_back({setting.key, setting.get(), "settings"});
  }
  return Config(std::move(given));
}

const nb::object& Config::by_name() const {
  if (by_name_.is_valid()) return by_name_;
  RunConfig copy = values_;
  const Settings settings = Settings::of(copy);
  nb::dict values;
  for (const Setting& setting : settings.all()) values[setting.key.c_str()] = take_value(setting);
  by_name_ = std::move(values);
  return by_name_;
}

const Config& Config::or_default(const Config* config) {
  static const Config defaults;
  return config != nullptr ? *config : defaults;
}

void bind_config(nb::module_& module) {
  nb::class_<Config>(module, "Config",
                     "Every setting, by its dotted name. It never changes: see `replace`.\n\n"
                     "In a simulation, a scenario's own settings fill in those not given here.")
      .def(
          "__init__",
          [](Config* self, const PySettings& settings,
             const std::optional<std::filesystem::path>& file) {
            std::vector<Assignment> given = file ? read_config(*file) : std::vector<Assignment>();
            if (!settings.is_none()) add_assignments(settings, "", given);
            new (self) Config(std::move(given));
          },
          "settings"_a = nb::none(), nb::kw_only(), "file"_a = nb::none(),
          "The defaults, then a YAML file, then `settings`, whose values may be text.")
      .def(
          "replace",
          [](const Config& self, const PySettings& settings) {
            std::vector<Assignment> given = self.given();
            add_assignments(settings, "", given);
            return Config(std::move(given));
          },
          "settings"_a, "A copy, with these settings given too.")
      .def("__getitem__",
           [](const Config& self, const nb::str& name) {
             return Typed<"typing.Any">(nb::object(self.by_name()[name]));
           })
      .def("__iter__",
           [](const Config& self) {
             return Typed<"collections.abc.Iterator[str]">(nb::iter(self.by_name()));
           })
      .def(
          "keys",
          [](const Config& self) {
            return Typed<"collections.abc.KeysView[str]">(self.by_name().attr("keys")());
          },
          "The names, so that `dict(config)` gives every value.")
      .def("__repr__",
           [](const Config& self) { return nb::str("Config({})").format(given_values(self)); })
      .def("__reduce__", [](const Config& self) {
        return Typed<"tuple[typing.Any, ...]">(
            nb::make_tuple(nb::type<Config>(), nb::make_tuple(given_values(self))));
      });

  module.def("settings", &list_settings, "Every setting, with its default, unit and meaning.");
  module.def("advance", &advance_state, "config"_a, "state"_a, "command"_a, "duration"_a,
             nb::kw_only(), "gear"_a = nb::none(),
             "The state after the planners' model has obeyed `command`, within the vehicle's\n"
             "limits, for `duration` seconds: at most 1. By default in forward gear.");
}

}  // namespace wayfield::python
