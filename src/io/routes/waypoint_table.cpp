#include <fmt/core.h>

#include <algorithm>
#include <map>

#include <span>
#include "base/text.hpp"
#include "io/file.hpp"
#include "io/omissions.hpp"
#include "io/routes/columns.hpp"
#include "io/routes/parts.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::routes {
namespace {

class TableReader {
 public:
  TableReader(const std::filesystem::path& path, const RouteOptions& options)
      : options_(options), table_(path), columns_(columns_of(table_, options.columns)) {
    for (std::size_t i = columns_.first_row; i < table_.rows.size(); ++i) {
      const Table::Row& row = table_.rows[i];
      if (!row.comment && !repeats_heading(row)) rows_.push_back(&row);
    }
    if (rows_.size() < 2) throw file_error(table_.source, "a route needs at least two waypoints");
  }

  WaypointFile read() {
    file_.notes.push_back(columns_.note);
    file_.projection = Projection(columns_.geographic());
    for (const Table::Row* row : rows_) waypoints_.push_back(waypoint_of(*row));
    if (columns_.has(kSpeed)) read_speeds();
    if (columns_.has(kId) && columns_.has(kNext)) {
      file_.graph = {waypoints_, read_links()};
    } else {
      file_.graph = WaypointGraph::chain(waypoints_);
    }
    note_unused_columns();
    return std::move(file_);
  }

 private:
  /// Those whose names speak of driving, unless they hold only zeros.
  void note_unused_columns() {
    constexpr auto kWords = std::to_array<std::string_view>(
        {"stop", "flag", "speed", "limit", "width", "gear", "direction", "reverse", "lane"});
    Omissions unused;
    for (int i = 0; i < std::ssize(columns_.names); ++i) {
      const std::string name = lower_case(columns_.names[i]);
      const auto in_name = [&](std::string_view word) {
        return name.find(word) != std::string::npos;
      };
      const auto says_something = [&](const Table::Row* row) {
        return i < std::ssize(row->fields) && !row->fields[i].empty() &&
               table_.number(*row, i) != 0.0;
      };
      if (std::ranges::count(columns_.index, i) == 0 && std::ranges::any_of(kWords, in_name) &&
          std::ranges::any_of(rows_, says_something))
        unused.add(fmt::format("the column '{}'", columns_.names[i]));
    }
    if (columns_.has(kRight) != columns_.has(kLeft)) unused.add("a width to only one side");
    if (columns_.has(kNext) && !columns_.has(kId)) unused.add("the column 'next', without 'id'");
    unused.add_warnings(file_.notes);
  }

  /// The header or its row of units, as where files were joined.
  bool repeats_heading(const Table::Row& row) const {
    const std::size_t count = std::min<std::size_t>(columns_.first_row, 2);
    return std::ranges::count(std::span(table_.rows).subspan(columns_.first_row - count, count),
                              row.fields, &Table::Row::fields) > 0;
  }

  std::string field(const Table::Row& row, Role role) const {
    return columns_.index[role] < std::ssize(row.fields) ? row.fields[columns_.index[role]] : "";
  }

  double number(const Table::Row& row, Role role) const {
    if (const std::optional<double> value = table_.number(row, columns_.index[role])) return *value;
    throw table_.error(row, table_.not_a_number(row, columns_.index[role]));
  }

  Waypoint waypoint_of(const Table::Row& row) {
    if (!columns_.names.empty()) table_.check_uncut(row, columns_.names.size());
    const bool geographic = columns_.geographic();
    const double first = number(row, geographic ? kLatitude : kX);
    const double second = number(row, geographic ? kLongitude : kY);
    if (geographic && first == 0.0 && second == 0.0)
      throw table_.error(row,
                         "latitude and longitude are both zero, as from a receiver without a fix");
    const std::optional<Vec2> position = file_.projection(first, second);
    if (!position)
      throw table_.error(row, fmt::format("{}, {} is {}", first, second,
                                          geographic ? "no latitude and longitude in degrees"
                                                     : "more than 100,000 km from zero"));
    Waypoint waypoint{.position = *position, .label = row.line};
    if (columns_.has(kRight) && columns_.has(kLeft)) {
      waypoint.edges = {-number(row, kRight), number(row, kLeft)};
    } else if (columns_.has(kWidth)) {
      waypoint.edges = Interval{0.0, 0.0}.grown(0.5 * number(row, kWidth));
    }
    if (!waypoint.edges.contains(0.0)) throw table_.error(row, "a width is negative");
    const bool has_width = columns_.has(kWidth) || (columns_.has(kRight) && columns_.has(kLeft));
    if (has_width && waypoint.edges.width() > limits::kRoadWidth)
      throw table_.error(row, fmt::format("the road is more than {} m wide", limits::kRoadWidth));
    return waypoint;
  }

  /// The unit in which the yaws follow the way that the waypoints run; empty if neither or both do.
  std::string angle_unit() const {
    if (!options_.angle_unit.empty()) return lower_case(options_.angle_unit).substr(0, 3);
    if (!columns_.angle_unit.empty() || !columns_.has(kYaw)) return columns_.angle_unit;
    const auto fits = [&](double scale) {
      double along = 0.0;
      double length = 0.0;
      for (std::size_t i = 1; i < rows_.size(); ++i) {
        const Vec2 step = waypoints_[i].position - waypoints_[i - 1].position;
        along += dot(step, direction(scale * number(*rows_[i], kYaw)));
        length += norm(step);
      }
      return along > 0.9 * length;
    };
    if (fits(1.0) == fits(kPi / 180.0)) return "";
    return fits(1.0) ? "rad" : "deg";
  }

  /// The unit in which the speeds, over the times in seconds, add up to the distance.
  std::string unit_by_times() const {
    double distance = 0.0;
    double sum = 0.0;
    for (std::size_t i = 1; columns_.has(kTime) && i < rows_.size(); ++i) {
      const auto time = [&](std::size_t k) {
        return table_.number(*rows_[k], columns_.index[kTime]).value_or(0.0);
      };
      distance += norm(waypoints_[i].position - waypoints_[i - 1].position);
      sum +=
          table_.number(*rows_[i], columns_.index[kSpeed]).value_or(0.0) * (time(i) - time(i - 1));
    }
    for (const char* unit : {"m/s", "km/h", "mph"}) {
      if (std::abs(sum * metres_per_second_in(unit) - distance) < 0.15 * distance) return unit;
    }
    return "";
  }

  /// With the reason for it.
  std::pair<std::string, std::string> speed_unit() const {
    if (!options_.speed_unit.empty())
      return {speed_unit_named(options_.speed_unit), "as --speed-unit says"};
    if (!columns_.speed_unit.empty()) return {columns_.speed_unit, "as the header says"};
    if (std::string unit = unit_by_times(); !unit.empty()) return {unit, "which fits the times"};
    if (columns_.autoware) {
      const std::string angles = columns_.has(kYaw) ? angle_unit() : "rad";
      if (angles == "rad")
        return {"km/h", "as Autoware writes them beside yaw in radians (--angle-unit overrides)"};
      if (angles == "deg")
        return {"m/s",
                "as Autoware Mini writes them beside yaw in degrees (--angle-unit overrides)"};
    }
    throw table_.error(*rows_[0],
                       fmt::format("nothing says in what unit the speed {} in column {} is; give "
                                   "--speed-unit m/s, km/h or mph, or none to leave speeds out",
                                   field(*rows_[0], kSpeed), columns_.index[kSpeed] + 1));
  }

  void read_speeds() {
    constexpr double kCrawl = 1.0;       // m/s. A recorded standstill is no order to stay there.
    constexpr double kBackwards = -0.5;  // m/s
    const auto blank = [&](const Table::Row* row) {
      return field(*row, kSpeed).empty() || number(*row, kSpeed) == 0.0;
    };
    if (lower_case(options_.speed_unit) == "none" || std::ranges::all_of(rows_, blank)) {
      file_.notes.emplace_back(
          "The speeds are not used: the vehicle drives at vehicle.cruise_speed.");
      return;
    }
    const auto [unit, reason] = speed_unit();
    const double factor = metres_per_second_in(unit);
    double speed = kInfinity;
    double fastest = 0.0;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (!field(*rows_[i], kSpeed).empty()) speed = factor * number(*rows_[i], kSpeed);
      if (speed < kBackwards)
        throw table_.error(*rows_[i], "the speed is negative, and the vehicle does not reverse");
      waypoints_[i].speed_limit = std::max(speed, kCrawl);
      if (speed < kInfinity) fastest = std::max(fastest, speed);
    }
    file_.notes.push_back(fmt::format(
        "Speeds are in {}, {}. They are limits, of at least {:.0f} and up to {:.1f} m/s{}.", unit,
        reason, kCrawl, fastest, options_.speed_unit.empty() ? " (--speed-unit overrides)" : ""));
  }

  std::vector<std::vector<int>> read_links() const {
    std::map<std::string, int> ids;
    for (const Table::Row* row : rows_) {
      if (!ids.emplace(field(*row, kId), ids.size()).second)
        throw table_.error(*row,
                           fmt::format("a second waypoint has the id '{}'", field(*row, kId)));
    }
    std::vector<std::vector<int>> links;
    for (const Table::Row* row : rows_) {
      links.emplace_back();
      for (const std::string& id : split_fields(field(*row, kNext), ' ')) {
        if (!ids.contains(id))
          throw table_.error(*row, fmt::format("the next waypoint '{}' is not in the file", id));
        links.back().push_back(ids.at(id));
      }
    }
    return links;
  }

  const RouteOptions& options_;
  Table table_;
  Columns columns_;
  std::vector<const Table::Row*> rows_;
  std::vector<Waypoint> waypoints_;
  WaypointFile file_;
};

}  // namespace

WaypointFile read_waypoint_table(const std::filesystem::path& path, const RouteOptions& options) {
  if (!options.speed_unit.empty() && lower_case(options.speed_unit) != "none" &&
      speed_unit_named(options.speed_unit).empty()) {
    throw InputError(fmt::format("--speed-unit: '{}' is none of m/s, km/h, mph and none",
                                 one_line(options.speed_unit)));
  }
  const std::string angles = lower_case(options.angle_unit);
  if (!angles.empty() && !angles.starts_with("rad") && !angles.starts_with("deg")) {
    throw InputError(
        fmt::format("--angle-unit: '{}' is neither rad nor deg", one_line(options.angle_unit)));
  }
  return TableReader(path, options).read();
}

}  // namespace wayfield::routes
