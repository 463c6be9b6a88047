#include "io/scenario/tpcap.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/scenario/parts.hpp"
#include "io/table.hpp"

namespace wayfield {
namespace {

/// What every case brings: the competition's car, and how Wayfield drives it.
constexpr auto kTpcapSettings = std::to_array<std::array<const char*, 2>>({
    {"vehicle.length", "4.689"},       {"vehicle.width", "1.942"},
    {"vehicle.front_axle", "1.3845"},  {"vehicle.rear_axle", "1.4155"},
    {"vehicle.max_speed", "2.5"},      {"vehicle.reverse_speed", "2.5"},
    {"vehicle.max_accel", "1"},        {"vehicle.max_brake", "1"},
    {"vehicle.max_jerk", "1000"},      {"vehicle.max_steer", "0.75"},
    {"vehicle.max_steer_rate", "0.5"}, {"vehicle.model", "kinematic"},
    {"sim.plant", "kinematic"},        {"sim.actuator_lag", "0"},

    {"vehicle.cruise_speed", "2.5"},   {"vehicle.comfort_accel", "1"},
    {"vehicle.comfort_brake", "1"},    {"vehicle.comfort_jerk", "1000"},
    {"vehicle.clearance", "0.05"},     {"estimator.trim", "false"},
    {"safety.brake_share", "1"},       {"freespace.speed", "2.5"},
    {"freespace.accel", "1"},          {"freespace.margin", "0.02"},
    {"freespace.reserve", "0.005"},    {"freespace.shift_cost", "0.5"},
});
constexpr double kAxleToCentre = 1.4155;  // m, as `vehicle.rear_axle` above.
constexpr GoalPose kTpcapGoal{
    .position_tolerance = 0.05, .yaw_tolerance = 0.02, .measured_at = -kAxleToCentre};
constexpr double kTpcapTimeLimit = 600.0;  // s
constexpr double kTpcapHeight = 1.5;       // m. The format has none, and a lidar needs one.

constexpr std::size_t kHeadNumbers = 7;       // Two poses, and the number of obstacles.
constexpr double kOriginGrid = 1000.0;        // m
constexpr Interval kCasePlaces{-1e11, 1e11};  // m. A double still resolves 0.02 mm there.
constexpr Interval kCaseHeadings{-4.0 * kPi, 4.0 * kPi};

/// The table's numbers, one after another.
class CaseNumbers {
 public:
  explicit CaseNumbers(const Table& table) : table_(table) {
    std::size_t rows = 0;
    std::size_t header_width = 0;
    for (const Table::Row& row : table.rows) {
      if (row.comment) continue;
      if (rows == 0 && !table.number(row, 0) && table.numbers_in(row) + 1 < kHeadNumbers) {
        header_width = row.fields.size();
        continue;
      }
      ++rows;
      for (std::size_t i = 0; i < row.fields.size(); ++i) cells_.emplace_back(&row, i);
    }
    const bool is_line = rows == 1 && header_width < kHeadNumbers;
    is_case_ = cells_.size() >= kHeadNumbers && (is_line || rows == cells_.size());
  }

  bool is_case() const { return is_case_; }

  double next(std::string_view what, Interval range) {
    if (taken_ == cells_.size())
      throw error(fmt::format("it ends after {} numbers, before {}", taken_, what));
    const auto [row, column] = cells_[taken_++];
    const std::optional<double> number = table_.number(*row, column);
    if (!number) throw error(fmt::format("{}: {}", what, table_.not_a_number(*row, column)));
    if (!range.contains(*number)) {
      throw error(fmt::format("number {}, {}, is {}; it must be from {:.12g} to {:.12g}", taken_,
                              what, *number, range.low, range.high));
    }
    return *number;
  }

  std::size_t next_count(std::string_view what, std::size_t least, std::size_t most) {
    const double count = next(what, {static_cast<double>(least), static_cast<double>(most)});
    if (count != std::floor(count))
      throw error(fmt::format("number {}, {}, is {}; it must be whole", taken_, what, count));
    return static_cast<std::size_t>(count);
  }

  /// Within `reach` of `middle` along each axis.
  Vec2 next_point(std::string_view what, Vec2 middle, Interval reach) {
    const auto along = [&](char axis, double at) {
      return next(fmt::format("the {} of {}", axis, what), {at + reach.low, at + reach.high});
    };
    return {along('x', middle.x), along('y', middle.y)};
  }

  void check_ended() const {
    if (taken_ < cells_.size())
      throw error(
          fmt::format("it has {} numbers, and its counts call for {}", cells_.size(), taken_));
  }

 private:
  InputError error(std::string_view cause) const {
    return table_.error(*cells_[taken_ - 1].first, fmt::format("as a TPCAP case: {}", cause));
  }

  const Table& table_;
  std::vector<std::pair<const Table::Row*, std::size_t>> cells_;
  std::size_t taken_ = 0;
  bool is_case_ = false;
};

std::vector<Polygon> read_case_obstacles(CaseNumbers& numbers, Vec2 origin) {
  std::vector<Polygon> obstacles(
      numbers.next_count("the number of obstacles", 0, limits::kListItems));
  std::vector<std::size_t> corners;
  for (std::size_t i = 1; i <= obstacles.size(); ++i) {
    corners.push_back(numbers.next_count(fmt::format("the number of corners of obstacle {}", i), 1,
                                         limits::kCorners));
  }
  for (std::size_t i = 0; i < obstacles.size(); ++i) {
    for (std::size_t k = 1; k <= corners[i]; ++k) {
      const std::string what = fmt::format("corner {} of obstacle {}", k, i + 1);
      obstacles[i].push_back(numbers.next_point(what, origin, kScenarioDistances) - origin);
    }
  }
  numbers.check_ended();
  return obstacles;
}

bool may_be_case(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  std::error_code unreadable;
  return (extension == ".csv" || extension == ".tsv" || extension == ".txt") &&
         std::filesystem::file_size(path, unreadable) <= limits::kLineMegabytes << 20;
}

}  // namespace

std::optional<Scenario> read_tpcap(const std::filesystem::path& path) {
  if (!may_be_case(path)) return std::nullopt;
  const Table table(path);
  CaseNumbers numbers(table);
  if (!numbers.is_case()) return std::nullopt;

  const Pose2 start{numbers.next_point("the start", {}, kCasePlaces),
                    numbers.next("the start's heading", kCaseHeadings)};
  const Pose2 end{numbers.next_point("the goal", start.position, kScenarioDistances),
                  numbers.next("the goal's heading", kCaseHeadings)};
  Scenario scenario{.name = path.stem().string(),
                    .description = "A parking case in TPCAP's format, with that competition's car",
                    .origin = kOriginGrid * Vec2{std::round(start.position.x / kOriginGrid),
                                                 std::round(start.position.y / kOriginGrid)}};
  const std::vector<Polygon> obstacles = read_case_obstacles(numbers, scenario.origin);
  for (std::size_t i = 0; i < obstacles.size(); ++i) {
    add_wall({.id = static_cast<int>(i) + 1, .top = kTpcapHeight, .reported = false}, obstacles[i],
             scenario.actors);
  }
  for (const auto& [key, value] : kTpcapSettings)
    scenario.settings.push_back({key, value, table.source});

  const auto centre_at = [&](const Pose2& axle) {
    return axle.position - scenario.origin + kAxleToCentre * direction(axle.yaw);
  };
  GoalPose goal = kTpcapGoal;
  goal.pose = {centre_at(end), end.yaw};
  scenario.tasks.push_back({.route = Route::across(FreeSpace::within({}, obstacles), goal),
                            .start = {.position = centre_at(start), .yaw = start.yaw},
                            .end_time = kTpcapTimeLimit});
  return scenario;
}

}  // namespace wayfield
