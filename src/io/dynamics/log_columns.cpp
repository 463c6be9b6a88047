#include "io/dynamics/log_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "base/text.hpp"
#include "io/file.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/geometry/pose.hpp"

namespace wayfield::logs {
namespace {

enum class Measure { kTime, kLength, kSpeed, kAccel, kAngle, kTurnRate };

struct Unit {
  Measure measure;
  double size;
  std::string_view spellings;
};

constexpr double kDegree = kPi / 180.0;

constexpr std::array kLogUnits{Unit{Measure::kTime, 1.0, "s sec secs seconds"},
                               Unit{Measure::kTime, 1e-3, "ms msec millis milliseconds"},
                               Unit{Measure::kTime, 1e-6, "us usec micros microseconds"},
                               Unit{Measure::kTime, 1e-9, "ns nsec nanos nanoseconds"},
                               Unit{Measure::kLength, 1.0, "m metres meters"},
                               Unit{Measure::kLength, 0.3048, "ft feet"},
                               Unit{Measure::kSpeed, 1.0, "ms mps"},
                               Unit{Measure::kSpeed, 1.0 / 3.6, "kmh kph kmph"},
                               Unit{Measure::kSpeed, 0.44704, "mph"},
                               Unit{Measure::kAccel, 1.0, "ms2 mps2 mss"},
                               Unit{Measure::kAccel, 9.80665, "g"},
                               Unit{Measure::kAngle, 1.0, "rad radians"},
                               Unit{Measure::kAngle, kDegree, "deg degrees"},
                               Unit{Measure::kTurnRate, 1.0, "rads radps radsec"},
                               Unit{Measure::kTurnRate, kDegree, "degs degps dps degsec"}};

struct ChannelKind {
  std::string_view name;
  Measure measure;
  std::string_view spellings;  ///< The likelier first.
};

constexpr std::array<ChannelKind, kChannels> kChannelKinds{{
    {"time", Measure::kTime, "time t timestamp stamp"},
    {"speed", Measure::kSpeed, "vx speed longitudinalspeed vlong velx velocityx velocity vel v"},
    {"lateral_speed", Measure::kSpeed, "lateralspeed vy lateralvelocity vlat vely velocityy"},
    {"yaw_rate", Measure::kTurnRate, "yawrate wz omega omegaz psidot gyroz angularz"},
    {"steer", Measure::kAngle, "steer steerangle steering steeringangle delta df wheelangle"},
    {"accel", Measure::kAccel, "accel acceleration a ax accelx accx along"},
    {"command_steer", Measure::kAngle, "commandsteer steercommand steercmd"},
    {"command_accel", Measure::kAccel, "commandaccel accelcommand accelcmd"},
    {"x", Measure::kLength, "x posx positionx easting"},
    {"y", Measure::kLength, "y posy positiony northing"},
    {"yaw", Measure::kAngle, "yaw psi phi"},
}};

/// Letters and digits only, in lower case.
std::string plain(std::string_view text) {
  std::string result = lower_case(text);
  for (const auto& [sign, word] : {std::pair{"°", "deg"}, {"²", "2"}, {"µ", "u"}, {"μ", "u"}}) {
    if (const std::size_t at = result.find(sign); at != std::string::npos)
      result.replace(at, 2, word);
  }
  std::erase_if(result,
                [](unsigned char letter) { return letter < 128 && std::isalnum(letter) == 0; });
  return result;
}

std::optional<double> unit_named(std::string_view text, Measure measure) {
  if (text.empty()) return 1.0;
  for (const Unit& unit : kLogUnits) {
    if (unit.measure == measure &&
        std::ranges::count(split_fields(unit.spellings, ' '), text) > 0) {
      return unit.size;
    }
  }
  return std::nullopt;
}

/// The unit that a name ends in, after a bracket, blank or underscore; else the SI one.
double unit_ending(std::string_view name, Measure measure) {
  for (std::size_t at = 0; (at = name.find_first_of("([ _", at)) != std::string_view::npos;) {
    if (const auto size = unit_named(plain(name.substr(++at)), measure)) return *size;
  }
  return 1.0;
}

/// The column called one of `spellings`, with or without a unit after it.
Column column_called(const std::vector<std::string>& header, std::string_view spellings,
                     Measure measure) {
  std::vector<std::string> names(header.size());
  std::ranges::transform(header, names.begin(), plain);
  for (const std::string& spelling : split_fields(spellings, ' ')) {
    for (int i = 0; i < std::ssize(header); ++i) {
      const std::string& name = names[i];
      if (!name.starts_with(spelling)) continue;
      if (const auto size = unit_named(name.substr(spelling.size()), measure)) return {i, *size};
    }
  }
  return {};
}

/// One entry of `--columns`.
struct Choice {
  explicit Choice(const std::string& entry) {
    const std::size_t equals = entry.find('=');
    const std::string role = plain(entry.substr(0, equals));
    const auto kind =
        std::ranges::find(kChannelKinds, role, [](const ChannelKind& k) { return plain(k.name); });
    if (equals == std::string::npos || kind == kChannelKinds.end()) {
      std::vector<std::string_view> names(kChannels);
      std::ranges::transform(kChannelKinds, names.begin(), &ChannelKind::name);
      throw InputError(fmt::format("--columns: '{}' is not ROLE=COLUMN[:UNIT]; the roles are {}",
                                   one_line(entry), fmt::join(names, ", ")));
    }
    channel = static_cast<Channel>(kind - kChannelKinds.begin());
    const std::size_t colon = entry.rfind(':');
    const bool has_unit = colon != std::string::npos && colon > equals;
    column = trimmed(entry.substr(equals + 1, has_unit ? colon - equals - 1 : std::string::npos));
    if (!has_unit) return;
    const std::string_view text = trimmed(std::string_view(entry).substr(colon + 1));
    unit = parse_number(text);
    if (unit) return;
    unit = unit_named(plain(text), kind->measure);
    if (!unit) {
      throw InputError(
          fmt::format("--columns: '{}' is no unit of {}; give its size in SI units as a number",
                      one_line(text), kind->name));
    }
    if (text.starts_with('-')) *unit = -*unit;
  }

  Column find_in(const std::vector<std::string>& header) const {
    const Measure measure = kChannelKinds[channel].measure;
    Column found = column_called(header, plain(column), measure);
    const auto exact = std::ranges::find(header, plain(column), plain);
    const double number = parse_number(column).value_or(0.0);
    if (exact != header.end() || (number >= 1.0 && number < 1e6)) {
      found.index = exact != header.end() ? static_cast<int>(exact - header.begin())
                                          : static_cast<int>(number) - 1;
      found.unit =
          found.index < std::ssize(header) ? unit_ending(header[found.index], measure) : 1.0;
    }
    return {found.index, unit.value_or(found.unit)};
  }

  Channel channel = kTime;
  std::string column;  ///< A name, a number from 1, or "-" for none.
  std::optional<double> unit;
};

/// Fills in the columns, and returns what is missing.
std::vector<std::string> assign_columns(Layout& layout, const std::vector<Choice>& choices) {
  std::vector<std::string> missing;
  for (int i = 0; i < kChannels; ++i) {
    layout.columns[i] =
        column_called(layout.header, kChannelKinds[i].spellings, kChannelKinds[i].measure);
  }
  for (const Choice& choice : choices) {
    layout.columns[choice.channel] =
        choice.column == "-" ? Column{} : choice.find_in(layout.header);
    if (choice.column != "-" && !layout.has(choice.channel))
      missing.push_back("'" + choice.column + "'");
    // A measurement that the user asks for wins over a command that was only found.
    const Channel command = choice.channel == kSteer ? kCommandSteer : kCommandAccel;
    if ((choice.channel == kSteer || choice.channel == kAccel) && choice.column != "-" &&
        std::ranges::count(choices, command, &Choice::channel) == 0) {
      layout.columns[command] = {};
    }
  }
  if (!missing.empty()) return missing;
  const bool has_pose = layout.has(kX) && layout.has(kY) && layout.has(kYaw);
  for (const auto& [channel, replaced] : {std::pair{kTime, false},
                                          {kSpeed, false},
                                          {kLateralSpeed, has_pose},
                                          {kYawRate, layout.has(kYaw)},
                                          {kSteer, layout.has(kCommandSteer)}}) {
    if (!layout.has(channel) && !replaced) missing.emplace_back(name_of(channel));
  }
  return missing;
}

/// The layout if the header is row `index`, with the units of the next row if it has those.
Layout headed_by(const Table& table, std::size_t index) {
  Layout layout{.header = table.rows[index].fields, .first_row = index + 1};
  if (index + 1 == table.rows.size()) return layout;
  const Table::Row& next = table.rows[index + 1];
  const auto is_unit = [](const std::string& field) {
    return !plain(field).empty() && std::ranges::any_of(kLogUnits, [&](const Unit& unit) {
      return unit_named(plain(field), unit.measure).has_value();
    });
  };
  if (table.numbers_in(next) > 0 || std::ranges::none_of(next.fields, is_unit)) return layout;
  for (std::size_t i = 0; i < std::min(next.fields.size(), layout.header.size()); ++i) {
    std::string& name = layout.header[i];
    const std::string ending = name.substr(name.find_last_of("([ _") + 1);
    if (ending == name || plain(ending) != plain(next.fields[i])) name += " " + next.fields[i];
  }
  ++layout.first_row;
  return layout;
}

}  // namespace

std::string_view name_of(Channel channel) { return kChannelKinds[channel].name; }

std::string Layout::describe(Channel channel) const {
  const auto [index, unit] = columns[channel];
  return fmt::format(
      "{} from {}{}", name_of(channel),
      index < std::ssize(header) ? "'" + header[index] + "'" : fmt::format("column {}", index + 1),
      unit == 1.0 ? "" : fmt::format(" times {:.4g}", unit));
}

Layout layout_of(const Table& table, std::string_view mapping) {
  constexpr std::size_t kLongestPreamble = 100;
  std::vector<Choice> choices;
  for (const std::string& entry : split_fields(mapping, ',')) choices.emplace_back(entry);

  const auto first_data = std::ranges::find_if(table.rows, [&](const Table::Row& row) {
    return !row.comment && table.numbers_in(row) >= 2;
  });
  if (first_data == table.rows.end()) throw file_error(table.source, "no rows of numbers");
  const std::size_t data = first_data - table.rows.begin();

  // The row that names most is the header. There may be none, if the user counts the columns.
  Layout best{.first_row = data};
  std::vector<std::string> missing = assign_columns(best, choices);
  for (std::size_t row = 0; row < std::min(table.rows.size(), kLongestPreamble); ++row) {
    if (row >= data && 2 * table.numbers_in(table.rows[row]) > table.rows[row].fields.size())
      continue;
    Layout layout = headed_by(table, row);
    std::vector<std::string> lacks = assign_columns(layout, choices);
    const bool wider = row < data && layout.header.size() > best.header.size();
    if (lacks.size() > missing.size() || (lacks.size() == missing.size() && !wider)) continue;
    best = std::move(layout);
    missing = std::move(lacks);
  }
  if (missing.empty()) return best;
  throw file_error(
      table.source,
      fmt::format("no column for {}{}. Name columns, or count them from 1, as in --columns "
                  "speed=v:km/h,steer=5:deg",
                  fmt::join(missing, ", "),
                  best.header.empty() ? ", and no header"
                                      : fmt::format(" among {:.400}",
                                                    fmt::to_string(fmt::join(best.header, ", ")))));
}

}  // namespace wayfield::logs
