// CARMEN logs: a message a line, which ends in its stamp, its host and the time of logging.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "base/text.hpp"
#include "io/clouds/laser_log.hpp"
#include "io/clouds/records.hpp"
#include "io/file.hpp"
#include "io/gzip.hpp"

namespace wayfield {
namespace {

/// In the order of preference: loggers write one scan in several of these forms.
constexpr std::array<std::string_view, 3> kLaserMessages{"robotlaser1", "flaser", "rawlaser1"};
constexpr std::array<std::string_view, 7> kOtherLasers{
    "rlaser", "laser3", "laser4", "robotlaser2", "rawlaser2", "rawlaser3", "rawlaser4"};
constexpr double kHalfTurn = std::numbers::pi;
constexpr double kSickRange = 80.0;  // m. Readings beyond it are codes for no return.

/// Takes the values of a line one after another.
class CarmenLine {
 public:
  CarmenLine(const CloudSource& source, std::span<const std::string_view> words)
      : source_(source), name_(words[0]), rest_(words.subspan(1)) {}

  double number(std::string_view what, Interval range = limits::kCoordinates) {
    const std::string_view word = take(1, what)[0];
    const double value = source_.number_in(word);
    if (!range.contains(value)) {
      throw source_.error_at_line(
          fmt::format("{} is '{}', and not from {:g} to {:g}", what, word, range.low, range.high));
    }
    return value;
  }

  Pose2 pose() { return {{number("a pose's x"), number("a pose's y")}, number("a pose's angle")}; }

  /// A count, and as many values.
  std::span<const std::string_view> list(std::string_view what) {
    const std::size_t count =
        source_.count_in(take(1, what)[0], fmt::format("the count of {}", what));
    return take(count, fmt::format("{} {}", count, what));
  }

  std::span<const std::string_view> take(std::size_t count, std::string_view what) {
    if (count > rest_.size())
      throw source_.error_at_line(fmt::format("this {} line is too short for {}", name_, what));
    const std::span taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  std::size_t left() const { return rest_.size(); }

  /// Ends a line that has `unused` more values before its times, or before its end if it has none.
  void finish(Interval unused, LaserLog::Scan& scan) {
    const auto count = static_cast<double>(left());
    const bool timed = unused.contains(count - 3.0);
    if (!timed && !unused.contains(count)) {
      throw source_.error_at_line(fmt::format("this {} line has too {} values for its {} ranges",
                                              name_, count > unused.high + 3.0 ? "many" : "few",
                                              scan.ranges.size()));
    }
    for (const std::string_view word : rest_.first(left() - (timed ? 3 : 0)))
      source_.number_in(word);
    scan.stamp = timed ? source_.number_in(rest_[left() - 3]) : std::nan("");
    scan.logged = timed ? source_.number_in(rest_.back()) : std::nan("");
  }

 private:
  const CloudSource& source_;
  std::string_view name_;
  std::span<const std::string_view> rest_;
};

class CarmenReader {
 public:
  CarmenReader(std::string_view name, std::string_view text) : source_(name, text) {}

  LaserLog read();

 private:
  void read_line(std::span<const std::string_view> words);
  LaserLog::Scan read_scan_line(std::string_view message, CarmenLine line);
  std::optional<double> parameter(const std::string& name, Interval range);
  void give_fans();

  CloudSource source_;
  std::map<std::string, std::string_view> parameters_;
  std::array<std::vector<LaserLog::Scan>, kLaserMessages.size()> scans_;
  std::optional<Pose2> odometry_;
  std::optional<Pose2> stated_mounting_;
  bool has_other_lasers_ = false;
  LaserLog log_;
};

LaserLog CarmenReader::read() {
  while (true) {
    const std::vector<std::string_view>& words = source_.next_words();
    if (words.empty()) break;
    try {
      read_line(words);
    } catch (const InputError&) {
      const bool is_last = source_.rest().empty();
      if (!is_last || std::ranges::all_of(scans_, [](auto& all) { return all.empty(); })) throw;
      log_.cut_off = true;
    }
  }
  const auto found = std::ranges::find_if(scans_, [](auto& all) { return !all.empty(); });
  if (found == scans_.end())
    throw source_.error("the log has no scan: expected lines FLASER, ROBOTLASER1 or RAWLASER1");
  log_.scans = std::move(*found);
  const std::string_view message = kLaserMessages[found - scans_.begin()];

  log_.length = parameter("robot_length", {0.1, 30.0});
  log_.width = parameter("robot_width", {0.05, 6.0});
  log_.top_speed = parameter("robot_max_t_vel", {0.1, 120.0});
  log_.robot_from_laser = stated_mounting_.value_or(
      Pose2{{parameter("robot_frontlaser_offset", {-30.0, 30.0}).value_or(0.0),
             parameter("robot_frontlaser_side_offset", {-30.0, 30.0}).value_or(0.0)},
            parameter("robot_frontlaser_angular_offset", {-7.0, 7.0}).value_or(0.0)});
  if (message == "flaser") give_fans();
  if (message == "rawlaser1") {
    for (LaserLog::Scan& scan : log_.scans) {
      const Pose2 robot = scan.world_from_laser;
      scan.world_from_laser = {Frame2::at(robot).to_world(log_.robot_from_laser.position),
                               robot.yaw + log_.robot_from_laser.yaw};
    }
    if (!odometry_)
      log_.notes.emplace_back("The log has no poses, so the robot is taken to stand.");
  }
  if (has_other_lasers_) log_.notes.emplace_back("Only the log's front laser is used.");
  return std::move(log_);
}

void CarmenReader::read_line(std::span<const std::string_view> words) {
  const std::string message = lower_case(words[0]);
  CarmenLine line(source_, words);
  if (message == "param" && words.size() > 2) parameters_[lower_case(words[1])] = words[2];
  if (message == "odom") {
    const Pose2 pose = line.pose();
    // Raw scans from before the first pose are taken to be from there.
    for (std::size_t i = 0; !odometry_ && i < scans_.back().size(); ++i)
      scans_.back()[i].world_from_laser = pose;
    odometry_ = pose;
  }
  has_other_lasers_ |= std::ranges::count(kOtherLasers, message) > 0;
  if (const auto* kind = std::ranges::find(kLaserMessages, message); kind != kLaserMessages.end())
    scans_[kind - kLaserMessages.begin()].push_back(read_scan_line(message, line));
}

LaserLog::Scan CarmenReader::read_scan_line(std::string_view message, CarmenLine line) {
  LaserLog::Scan scan{.line = source_.line(), .world_from_laser = odometry_.value_or(Pose2{})};
  if (message != "flaser") {
    line.take(1, "the laser's type");
    scan.fan.angle_min = line.number("the start angle in radians", {-7.0, 7.0});
    line.take(1, "the field of view");
    scan.fan.angle_increment = line.number("the angular resolution in radians", {-0.2, 0.2});
    if (!scan.fan) throw source_.error_at_line("the angular resolution is 0");
    scan.fan.range_max = line.number("the maximum range", {0.01, 1e5});
    line.take(2, "the accuracy and the remission mode");
  }
  for (const std::string_view word : line.list("ranges")) {
    const double range = lower_case(word) == "inf" ? kInfinity : source_.number_in(word);
    scan.ranges.push_back(static_cast<float>(std::clamp(range, -1.0, 1e9)));
  }
  if (scan.ranges.size() < 2) throw source_.error_at_line("a scan needs two ranges or more");

  constexpr std::size_t kWithoutRemissions = 13;  // Values that follow the ranges, in early logs.
  if (message == "flaser") {
    scan.world_from_laser = line.pose();
    line.finish({3.0, 3.0}, scan);  // The odometry.
  } else if (message == "rawlaser1") {
    line.list("remissions");
    line.finish({0.0, 0.0}, scan);
  } else {
    if (line.left() != kWithoutRemissions) line.list("remissions");
    scan.world_from_laser = line.pose();
    const Pose2 robot = line.pose();
    line.finish({4.0, 5.0}, scan);  // Speeds, safety distances and perhaps the turn axis.
    const Pose2 mounting{Frame2::at(robot).to_local(scan.world_from_laser.position),
                         scan.world_from_laser.yaw - robot.yaw};
    // Tools that correct a log may move only one of the two poses.
    constexpr double kOnBoard = 5.0;  // m
    if (!stated_mounting_ && norm(mounting.position) < kOnBoard) stated_mounting_ = mounting;
  }
  return scan;
}

std::optional<double> CarmenReader::parameter(const std::string& name, Interval range) {
  const auto found = parameters_.find(name);
  if (found == parameters_.end()) return std::nullopt;
  const std::optional<double> value = parse_number(found->second);
  if (value && range.contains(*value)) return value;
  log_.notes.push_back(fmt::format("PARAM {} is not used: '{}' is no number from {:g} to {:g}.",
                                   name, one_line(found->second), range.low, range.high));
  return std::nullopt;
}

/// A FLASER line has neither angles nor a greatest range. Of an even count of beams, the last is
/// one step short of the field's edge.
void CarmenReader::give_fans() {
  constexpr double kDegree = kHalfTurn / 180.0;
  constexpr double kLeastMark = 30.0;  // m. A greatest range beyond it is the mark for no return.
  std::optional<double> field = parameter("laser_front_laser_fov", {0.1, 360.0});
  if (field > 7.0) *field *= kDegree;
  const std::optional<double> degrees = parameter("laser_front_laser_resolution", {0.01, 10.0});
  double range_max = parameter("robot_front_laser_max", {0.1, 1e5}).value_or(kSickRange);
  float greatest = 0.0F;
  for (const LaserLog::Scan& scan : log_.scans) {
    for (const float range : scan.ranges) greatest = std::max(greatest, range);
  }
  if (greatest > kLeastMark) range_max = std::min<double>(range_max, greatest);
  for (LaserLog::Scan& scan : log_.scans) {
    const auto steps = static_cast<double>(scan.ranges.size() - scan.ranges.size() % 2);
    // A log that was thinned keeps its old resolution, which then gives less than any laser's
    // field.
    const double spanned = steps * degrees.value_or(0.0);
    const double width =
        field.value_or(Interval{99.0, 360.0}.contains(spanned) ? spanned * kDegree : kHalfTurn);
    scan.fan = {-0.5 * width, width / steps, range_max};
  }
  const Fan& fan = log_.scans[0].fan;
  log_.notes.push_back(
      fmt::format("The beams are taken to span {:.0f} degrees from right to left, and a range of "
                  "{:g} m or more to be no return.",
                  -2.0 * fan.angle_min / kDegree, range_max));
}

}  // namespace

bool is_carmen_log(const std::filesystem::path& path) {
  constexpr std::size_t kHead = 1 << 16;
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path, absent)) return false;
  // Without what UTF-16 and byte-order marks add.
  std::string head = "\n" + lower_case(read_unpacked(path, kHead).bytes);
  std::erase_if(head, [](unsigned char c) { return c == 0 || c > 127; });
  std::ranges::replace(head, '\r', '\n');
  std::erase_if(head, [](char c) { return c == ' ' || c == '\t'; });
  return std::ranges::any_of(
      std::array{"\n#carmen", "\nparamrobot_", "\nflaser", "\nrobotlaser", "\nrawlaser"},
      [&](const char* start) { return head.find(start) != std::string::npos; });
}

LaserLog read_carmen_log(const std::filesystem::path& path) {
  constexpr std::size_t kMost = limits::kTextMegabytes << 20;
  const std::string name = path.string();
  Unpacked file = read_unpacked(path, kMost + 1);
  if (file.bytes.size() > kMost)
    throw file_error(name, fmt::format("the log is larger than {} MB", limits::kTextMegabytes));
  const std::string text = with_plain_signs(decode_text(std::move(file.bytes), name));
  LaserLog log = CarmenReader(name, text).read();
  log.cut_off |= file.cut_off;
  if (log.cut_off) {
    log.notes.push_back(fmt::format("The log is cut off or damaged after the scan in line {}.",
                                    log.scans.back().line));
  }
  return log;
}

}  // namespace wayfield
