#include "io/routes/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "base/text.hpp"
#include "io/file.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/base/interval.hpp"
#include "wayfield/geometry/vec2.hpp"

namespace wayfield::routes {
namespace {

/// By role: the name that `--columns` documents, then others that files use.
constexpr std::array<std::string_view, kRoleCount> kSpellings{
    "x posx positionx posepositionx xref refx east easting utmx utmeasting localx",
    "y posy positiony posepositiony yref refy north northing utmy utmnorthing localy",
    "lat latitude gpslat gpslatitude",
    "lon long lng longitude gpslon gpslongitude",
    "yaw psi psiracetraj theta heading",
    "speed velocity vel v vx vxracetraj speedlimit maxspeed targetspeed",
    "time t timestamp stamp",
    "width roadwidth trackwidth lanewidth",
    "right wtrright widthright rightwidth wright",
    "left wtrleft widthleft leftwidth wleft",
    "id wpid",
    "next successors"};

std::string letters_of(std::string_view text) {
  std::string letters = lower_case(text);
  std::erase_if(letters, [](unsigned char letter) { return std::isalnum(letter) == 0; });
  return letters;
}

/// The role of a column's name, and the unit that follows it: "Speed (km/h)", "x_m".
std::pair<Role, std::string> role_named(std::string_view name) {
  constexpr std::array<std::string_view, 15> kUnits{"",    "m",   "meters",  "metres", "s",
                                                    "sec", "deg", "degrees", "rad",    "radians",
                                                    "ms",  "mps", "kmh",     "kph",    "kmph"};
  static const auto spellings = [] {
    std::array<std::vector<std::string>, kRoleCount> all;
    for (int role = 0; role < kRoleCount; ++role) all[role] = split_fields(kSpellings[role], ' ');
    return all;
  }();
  const std::string letters = letters_of(name);
  for (int role = 0; role < kRoleCount; ++role) {
    for (const std::string& spelling : spellings[role]) {
      if (!letters.starts_with(spelling)) continue;
      const std::string unit = letters.substr(spelling.size());
      if (role == kSpeed && !speed_unit_named(unit).empty()) return {kSpeed, unit};
      if (std::ranges::count(kUnits, unit) > 0) return {static_cast<Role>(role), unit};
    }
  }
  return {kRoleCount, ""};
}

bool has_position(const Columns& columns) {
  return !columns.geographic() || (columns.has(kLatitude) && columns.has(kLongitude));
}

Columns named_columns(const std::vector<std::string>& names) {
  Columns columns;
  for (int i = 0; i < std::ssize(names); ++i) {
    columns.autoware = columns.autoware || letters_of(names[i]) == "changeflag";
    const auto [role, unit] = role_named(names[i]);
    if (role == kRoleCount || columns.has(role)) continue;
    columns.index[role] = i;
    if (role == kSpeed) columns.speed_unit = speed_unit_named(unit);
    if (role == kYaw) columns.angle_unit = unit.substr(0, 3);
  }
  return columns;
}

std::string describe(const Columns& columns) {
  std::vector<std::string> parts;
  for (int role = 0; role < kRoleCount; ++role) {
    if (columns.index[role] < 0) continue;
    parts.push_back(
        fmt::format("{} as {}", columns.index[role] + 1, split_fields(kSpellings[role], ' ')[0]));
  }
  return fmt::format("column {}", fmt::join(parts, ", "));
}

bool is_data(const Table& table, const Table::Row& row) {
  const std::size_t numbers = table.numbers_in(row);
  return !row.comment && numbers >= 2 && 2 * numbers >= row.fields.size();
}

bool is_row_of_units(const Table::Row& row) {
  return !row.comment && std::ranges::none_of(row.fields, [](const std::string& field) {
    return field.find_first_of("0123456789") != std::string::npos;
  });
}

/// A unit that is not known spoils only x and y, where it would not be metres.
std::vector<std::string> with_units(std::vector<std::string> names,
                                    const std::vector<std::string>& units) {
  for (std::size_t i = 0; i < std::min(names.size(), units.size()); ++i) {
    if (role_named(names[i] + units[i]).first != kRoleCount || role_named(names[i]).first <= kY)
      names[i] += units[i];
  }
  return names;
}

/// What the numbers of one column look like.
struct Series {
  Interval range = Interval::none();
  bool rises = true;

  Series(const Table& table, std::size_t first_row, std::size_t column) {
    for (std::size_t i = first_row; i < table.rows.size(); ++i) {
      if (const std::optional<double> value = table.number(table.rows[i], column);
          value && !table.rows[i].comment) {
        rises = rises && *value >= range.high;
        range.include(*value);
      }
    }
  }
  bool varies() const { return range.width() > 0.0; }
  bool within(double limit) const { return range.low >= -limit && range.high <= limit; }
};

/// As metres, they would span too little to drive.
bool look_like_degrees(const Series& a, const Series& b) {
  return a.within(180.0) && b.within(180.0) && (a.within(90.0) || b.within(90.0)) &&
         (a.varies() || b.varies()) && std::max(a.range.width(), b.range.width()) < 1.0 &&
         !(a.within(1.0) && b.within(1.0));
}

Columns guessed_columns(const Table& table, std::size_t first_row) {
  constexpr double kUnixTime = 1e9;  // s
  const Table::Row& row = table.rows[first_row];
  const std::size_t count =
      table.rows[std::min(first_row + 1, table.rows.size() - 1)].fields.size();
  const auto series = [&](std::size_t column) { return Series(table, first_row, column); };
  Columns columns;
  // Autoware's early files begin with a line of x, y and z alone.
  columns.autoware = row.fields.size() == 3 && (count == 4 || count == 5);
  int first = series(0).range.empty() ? 1 : 0;
  if (columns.autoware) {
    columns.index[kSpeed] = static_cast<int>(count) - 1;
  } else if (first == 0 && count > 2 && series(0).rises && series(0).varies() &&
             !look_like_degrees(series(0), series(1))) {
    if (series(0).range.low > kUnixTime || look_like_degrees(series(1), series(2))) {
      first = 1;
    } else if (series(2).varies()) {
      throw table.error(
          row,
          "there is no header, and the first column only rises, so it may be a time, a "
          "count or x; name the columns, as in --columns time,x,y or --columns x,y");
    }
  }
  if (look_like_degrees(series(first), series(first + 1))) {
    const bool swapped = !series(first).within(90.0);
    columns.index[kLatitude] = first + (swapped ? 1 : 0);
    columns.index[kLongitude] = first + (swapped ? 0 : 1);
  } else {
    columns.index[kX] = first;
    columns.index[kY] = first + 1;
  }
  columns.first_row = first_row + (columns.autoware ? 1 : 0);
  columns.note = fmt::format("There is no header: assumed {}{} (--columns overrides).",
                             describe(columns), count > 2 ? ", and left out the rest" : "");
  return columns;
}

Columns given_columns(const std::string& given, std::size_t first_row) {
  const std::vector<std::string> names = split_fields(given, ',');
  for (const std::string& name : names) {
    if (role_named(name).first != kRoleCount || name.empty() || name == "-" || name == "z")
      continue;
    throw InputError(
        fmt::format("--columns: '{}' is none of x, y, lat, lon, yaw, speed, time, width, right, "
                    "left, id, next and -",
                    one_line(name)));
  }
  Columns columns = named_columns(names);
  if (!has_position(columns)) throw InputError("--columns: name x and y, or lat and lon");
  columns.first_row = first_row;
  columns.note = fmt::format("Read {}, as --columns says.", describe(columns));
  return columns;
}

}  // namespace

std::string speed_unit_named(std::string_view text) {
  const std::string letters = letters_of(text);
  if (letters == "ms" || letters == "mps") return "m/s";
  if (letters == "kmh" || letters == "kph" || letters == "kmph") return "km/h";
  return letters == "mph" ? "mph" : "";
}

double metres_per_second_in(std::string_view unit) {
  if (unit == "m/s") return 1.0;
  return unit == "mph" ? 0.44704 : 1.0 / 3.6;
}

Columns columns_of(const Table& table, const std::string& given) {
  const auto data =
      std::ranges::find_if(table.rows, [&](const Table::Row& row) { return is_data(table, row); });
  std::size_t first_row = data - table.rows.begin();
  constexpr std::size_t kLongestPreamble = 1000;
  for (std::size_t i = std::min(first_row, kLongestPreamble); given.empty() && i-- > 0;) {
    Columns columns = named_columns(table.rows[i].fields);
    if (!has_position(columns)) continue;
    const bool has_units = i + 2 == first_row && is_row_of_units(table.rows[i + 1]);
    if (has_units)
      columns = named_columns(with_units(table.rows[i].fields, table.rows[i + 1].fields));
    if (!has_position(columns)) continue;
    columns.first_row = i + (has_units ? 2 : 1);
    columns.names = table.rows[i].fields;
    if (!columns.geographic() &&
        look_like_degrees({table, i + 1, std::size_t(columns.index[kX])},
                          {table, i + 1, std::size_t(columns.index[kY])})) {
      throw table.error(table.rows[i],
                        "x and y span less than a metre, and look like degrees; if they are, "
                        "say which is which, as in --columns lon,lat");
    }
    columns.note = fmt::format("By the header, read {} (--columns overrides).", describe(columns));
    return columns;
  }
  if (data == table.rows.end())
    throw file_error(table.source, "no line holds two numbers, so this is no table of waypoints");
  if (!given.empty()) return given_columns(given, first_row);
  if (first_row > 0 && table.separator != ' ' && !data[-1].comment &&
      data[-1].fields.size() == data->fields.size()) {
    throw table.error(data[-1],
                      "the header names neither x and y in metres nor latitude and longitude; "
                      "name the columns, as in --columns x,y");
  }
  return guessed_columns(table, first_row);
}

}  // namespace wayfield::routes
