#include "io/dynamics/log_file.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "io/dynamics/log_columns.hpp"
#include "io/dynamics/log_signal.hpp"
#include "io/file.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace logs {
namespace {

using Signals = std::array<Signal, kChannels>;

/// The seconds of the day in "12:30:05.25" or "2024-05-01T12:30:05.25Z".
std::optional<double> time_of_day(std::string text) {
  const std::size_t first = text.find(':');
  if (first == std::string::npos || first == 0) return std::nullopt;
  text.erase(0, text.find_last_not_of("0123456789", first - 1) + 1);
  text.resize(std::min(text.find_first_not_of("0123456789:.,"), text.size()));
  std::ranges::replace(text, ',', '.');
  double seconds = 0.0;
  for (const std::string& part : split_fields(text, ':')) {
    const std::optional<double> value = parse_number(part);
    if (!value) return std::nullopt;
    seconds = 60.0 * seconds + *value;
  }
  return seconds;
}

/// Nothing for a cell that is blank or says that it has no value.
std::optional<double> cell_of(const Table& table, const Table::Row& row, const Layout& layout,
                              Channel channel) {
  constexpr std::array<std::string_view, 9> kNoValue{"",    "-",    "nan",  "-nan", "na",
                                                     "n/a", "#n/a", "null", "none"};
  const auto [index, unit] = layout.columns[channel];
  if (index < 0 || index >= std::ssize(row.fields)) return std::nullopt;
  const std::string& text = row.fields[index];
  const auto fault = [&](std::string_view cause) {
    return table.error(row, fmt::format("{}: {}", name_of(channel), cause));
  };
  std::optional<double> value = table.number(row, index);
  if (value) *value *= unit;
  if (!value && std::ranges::count(kNoValue, lower_case(text)) > 0) return std::nullopt;
  if (!value && channel == kTime) value = time_of_day(text);
  if (!value) throw fault(table.not_a_number(row, index));
  constexpr double kLargest = 1e20;  // Nanoseconds since 1970 are less, and get a better message.
  if (!(std::abs(*value) < kLargest)) throw fault(text + " is too large");
  return value;
}

/// Where the clock goes back, another recording is taken to begin, after a gap.
Signals signals_of(const Table& table, const Layout& layout) {
  constexpr double kRestart = 0.5;  // s. A row that is less far out of order is passed over.
  constexpr double kPause = 10.0;   // s
  Signals signals;
  std::optional<double> origin;
  double latest = 0.0;
  const std::size_t heading_rows = std::min<std::size_t>(layout.first_row, 2);
  const auto heading = std::span(table.rows).subspan(layout.first_row - heading_rows, heading_rows);
  for (const Table::Row& row : std::span(table.rows).subspan(layout.first_row)) {
    // Where files were joined, the header and its units come again.
    if (row.comment || std::ranges::count(heading, row.fields, &Table::Row::fields) > 0) continue;
    if (!layout.header.empty() && row.fields.size() > layout.header.size()) {
      throw table.error(row, fmt::format("{} fields, and the header has {}", row.fields.size(),
                                         layout.header.size()));
    }
    const std::optional<double> stamp = cell_of(table, row, layout, kTime);
    if (!stamp) continue;
    if (!origin) origin = stamp;
    if (*stamp - *origin < latest - kRestart) origin = *stamp - latest - kPause;
    const double time = *stamp - *origin;
    latest = std::max(latest, time);
    for (int i = kSpeed; i < kChannels; ++i) {
      const auto channel = static_cast<Channel>(i);
      if (const auto value = cell_of(table, row, layout, channel)) signals[i].add(time, *value);
    }
  }
  return signals;
}

/// Drops the columns that others make needless, and says what is read from where.
void settle_channels(Layout& layout, std::vector<std::string>& notes) {
  if (layout.has(kCommandSteer)) layout.columns[kSteer] = {};
  if (layout.has(kCommandAccel)) layout.columns[kAccel] = {};
  if (layout.has(kLateralSpeed)) layout.columns[kX] = layout.columns[kY] = {};
  if (layout.has(kLateralSpeed) && layout.has(kYawRate)) layout.columns[kYaw] = {};
  std::vector<std::string> parts;
  for (int i = 0; i < kChannels; ++i) {
    if (layout.has(static_cast<Channel>(i)))
      parts.push_back(layout.describe(static_cast<Channel>(i)));
  }
  notes.push_back(fmt::to_string(fmt::join(parts, ", ")));
  for (const Channel channel : {kLateralSpeed, kYawRate, kAccel}) {
    if (layout.has(channel) || (channel == kAccel && layout.has(kCommandAccel))) continue;
    notes.push_back(fmt::format("no {}, so it is taken from differences, which flatters the scores",
                                name_of(channel)));
  }
}

/// The vehicle's motion at any time.
class Motion {
 public:
  Motion(Signals signals, const LogOptions& options)
      : signals_(std::move(signals)), step_(options.step), spacing_(signals_[kSpeed].spacing()) {
    // A command is in force from its own row, so it is the vehicle's state in the next.
    for (const auto& [command, state] :
         {std::pair{kCommandSteer, kSteer}, {kCommandAccel, kAccel}}) {
      Signal& given = signals_[command];
      for (std::size_t i = 1; i < given.times().size(); ++i) {
        const double time = given.times()[i];
        const bool unbroken = time - given.times()[i - 1] <= longest_gap();
        signals_[state].add(time, unbroken ? given.values()[i - 1] : Signal::kUnknown);
      }
    }
    for (double& steer : signals_[kSteer].values()) steer /= options.steering_ratio;
    std::vector<double>& yaws = signals_[kYaw].values();
    for (std::size_t i = 1; i < yaws.size(); ++i)
      yaws[i] = yaws[i - 1] + wrap_angle(yaws[i] - yaws[i - 1]);
  }

  const std::vector<double>& times() const { return signals_[kSpeed].times(); }
  double spacing() const { return spacing_; }
  double longest_gap() const { return 1.5 * step_; }

  Transition step_from(double time) const {
    Transition step{state_at(time), {}, state_at(time + step_)};
    step.from.accel = step.to.accel = mean_accel(time);
    step.rates.steer = (step.to.steer - step.from.steer) / step_;
    return step;
  }

 private:
  double at(Channel channel, double time) const {
    return signals_[channel].at(time, longest_gap());
  }
  double slope(Channel channel, double time) const {
    return (at(channel, time + 0.5 * step_) - at(channel, time - 0.5 * step_)) / step_;
  }

  VehicleState state_at(double time) const {
    return {
        .speed = at(kSpeed, time),
        .steer = at(kSteer, time),
        .lateral_speed = signals_[kLateralSpeed].empty()
                             ? cross(direction(at(kYaw, time)), {slope(kX, time), slope(kY, time)})
                             : at(kLateralSpeed, time),
        .yaw_rate = signals_[kYawRate].empty() ? slope(kYaw, time) : at(kYawRate, time)};
  }

  double mean_accel(double time) const {
    if (signals_[kAccel].empty()) return slope(kSpeed, time + 0.5 * step_);
    const int count = static_cast<int>(Interval{1.0, 100.0}.clamp(std::round(step_ / spacing_)));
    double sum = 0.0;
    for (int i = 1; i <= count; ++i) sum += at(kAccel, time + step_ * i / count);
    return sum / count;
  }

  Signals signals_;
  double step_;
  double spacing_;
};

void cut_into_steps(const Motion& motion, double step, double crawl, DriveLog& log) {
  int slow = 0;
  int broken = 0;
  const std::vector<double>& times = motion.times();
  for (std::size_t first = 0, last = 0; first < times.size(); first = ++last) {
    while (last + 1 < times.size() && times[last + 1] - times[last] <= motion.longest_gap()) ++last;
    broken += first > 0 ? 1 : 0;
    const int count = static_cast<int>((times[last] - times[first]) / step + 1e-4);
    for (int i = 0; i < count; ++i) {
      const double time = times[first] + i * step;
      const Transition measured = motion.step_from(time);
      if (!is_finite(measured.from) || !is_finite(measured.to)) {
        ++broken;
      } else if (measured.from.speed < crawl) {
        ++slow;
      } else {
        log.steps.push_back(measured);
        log.times.push_back(time);
      }
    }
  }
  log.notes.push_back(
      fmt::format("{} steps of {} s; left out {} at a crawl or in reverse, and {} at gaps",
                  log.steps.size(), step, slow, broken));
}

/// Catches a wrong unit, sign or column, which the fit would otherwise learn without a word.
void check_plausible(const DriveLog& log, const Vehicle& vehicle, const std::string& source) {
  const auto refuse = [&](std::string_view cause) { throw file_error(source, cause); };
  double product = 0.0;
  double power = 0.0;
  for (std::size_t i = 0; i < log.steps.size(); ++i) {
    for (const VehicleState& state : {log.steps[i].from, log.steps[i].to}) {
      for (const auto& [channel, value, limit] : {std::tuple{kSpeed, state.speed, 150.0},
                                                  {kLateralSpeed, state.lateral_speed, 50.0},
                                                  {kYawRate, state.yaw_rate, 15.0},
                                                  {kSteer, state.steer, 1.5},
                                                  {kAccel, state.accel, 100.0}}) {
        if (std::abs(value) <= limit) continue;
        refuse(
            fmt::format("{} is {:.4g} in SI units after {:.1f} s, which cannot be; give its unit "
                        "with --columns{}",
                        name_of(channel), value, log.times[i],
                        channel == kSteer ? ", and --steering-ratio for a steering wheel" : ""));
      }
    }
    const VehicleState& state = log.steps[i].from;
    const double steady = state.speed * vehicle.curvature_at(state.steer, state.speed);
    product += steady * state.yaw_rate;
    power += steady * steady;
  }
  constexpr double kLeastTurning = 0.02;  // rad/s, RMS. With less, offsets would decide.
  constexpr Interval kLikely{0.2, 4.0};
  if (power > square(kLeastTurning) * static_cast<double>(log.steps.size()) &&
      !kLikely.contains(product / power)) {
    refuse(fmt::format(
        "the yaw rate is {:.2g} times what the steering gives this vehicle; check their units "
        "and signs (left is positive), --steering-ratio, and the vehicle's settings",
        product / power));
  }
}

}  // namespace
}  // namespace logs

DriveLog read_drive_log(const std::filesystem::path& path, const LogOptions& options,
                        const Vehicle& vehicle) {
  const std::string source = path.string();
  const Table table(path);
  logs::Layout layout = logs::layout_of(table, options.columns);
  DriveLog log;
  logs::settle_channels(layout, log.notes);
  logs::Signals signals = logs::signals_of(table, layout);
  for (int i = logs::kSpeed; i < logs::kChannels; ++i) {
    const auto channel = static_cast<logs::Channel>(i);
    if (layout.has(channel) && signals[i].times().size() < 2) {
      throw file_error(source, fmt::format("{} has fewer than two values in order of time",
                                           layout.describe(channel)));
    }
  }
  const logs::Motion motion(std::move(signals), options);
  if (motion.spacing() > motion.longest_gap()) {
    throw InputError(
        fmt::format("{}: rows are {:.4g} s apart, too far for steps of {} s; if time is not in "
                    "seconds, give its unit with --columns",
                    source, motion.spacing(), options.step));
  }
  logs::cut_into_steps(motion, options.step, LearnedDynamics(vehicle, options.step).crawl(), log);
  if (log.steps.empty()) throw file_error(source, log.notes.back());
  logs::check_plausible(log, vehicle, source);
  return log;
}

}  // namespace wayfield
