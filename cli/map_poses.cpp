#include <fmt/core.h>

#include <map>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/pose_file.hpp"
#include "localization.hpp"
#include "road/warning.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::cli {
namespace {

/// The last number in each file's name; empty unless all have one.
std::vector<double> numbers_in_names(const std::vector<std::string>& files) {
  std::vector<double> numbers;
  for (const std::string& file : files) {
    const std::string name = fmt::format(" {}", std::filesystem::path(file).stem().string());
    const std::size_t last = name.find_last_of("0123456789");
    if (last == std::string::npos) return {};
    const std::size_t before = name.find_last_not_of("0123456789.", last);
    const std::optional<double> number = parse_number(name.substr(before + 1, last - before));
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

/// Seconds since 1970, from a count of those or of their thousandths, millionths or billionths.
double as_seconds(double stamp) {
  while (stamp > 1e11) stamp /= 1000.0;
  return stamp;
}

/// Interpolated at each stamp; empty unless the list's `times` cover them all.
std::vector<Pose3> poses_at(const PoseList& list, std::vector<double> times,
                            const std::vector<double>& stamps) {
  constexpr double kSlack = 0.005;  // s
  std::ranges::transform(times, times.begin(), as_seconds);
  if (times.size() < 2 || !std::ranges::is_sorted(times)) return {};
  std::vector<Pose3> poses;
  for (const double stamp : stamps) {
    const double time = as_seconds(stamp);
    if (!Interval{times.front(), times.back()}.grown(kSlack).contains(time)) return {};
    const std::size_t next =
        std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin();
    const double share =
        std::clamp((time - times[next - 1]) / (times[next] - times[next - 1] + 1e-12), 0.0, 1.0);
    const Pose3 move = inverse(list.poses[next - 1]) * list.poses[next];
    poses.push_back(list.poses[next - 1] *
                    Pose3{share * move.position, rotation_by(share * turn_of(move)).axes});
  }
  return poses;
}

/// The poses whose `stamps` are the `numbers`; empty unless each has one.
std::vector<Pose3> poses_numbered(const PoseList& list, const std::vector<double>& stamps,
                                  const std::vector<double>& numbers) {
  std::map<double, std::size_t> rows;
  for (std::size_t i = 0; i < stamps.size(); ++i) rows.emplace(stamps[i], i);
  std::vector<Pose3> poses;
  for (const double number : numbers) {
    if (!rows.contains(number)) return {};
    poses.push_back(list.poses[rows.at(number)]);
  }
  return poses;
}

/// KITTI-360 leaves out the frames in which the car hardly moved.
std::vector<Pose3> paired_by_frame(const PoseList& list, const MapArguments& arguments,
                                   const std::vector<double>& numbers,
                                   std::vector<std::string>& notes) {
  std::vector<Pose3> poses = poses_numbered(list, list.frames, numbers);
  const bool all_listed = !poses.empty();
  if (!all_listed) poses = poses_at(list, list.frames, numbers);
  if (!poses.empty()) {
    notes.emplace_back("The number in a scan's name is taken for its frame.");
    if (!all_listed)
      notes.push_back(
          warning("some frames have no pose, and are placed between those around them."));
    return poses;
  }
  const auto [first, last] = std::ranges::minmax(list.frames);
  const std::string cause = fmt::format(
      "the poses are of frames {} to {}, and not every scan's name is one of those numbers", first,
      last);
  if (list.poses.size() != arguments.scans.size()) throw file_error(arguments.poses, cause);
  notes.push_back(warning(cause + ": they are paired in order."));
  return list.poses;
}

std::vector<Pose3> paired(const PoseList& list, const MapArguments& arguments,
                          std::vector<std::string>& notes) {
  const std::vector<double> numbers = numbers_in_names(arguments.scans);
  if (!list.frames.empty()) return paired_by_frame(list, arguments, numbers, notes);
  if (list.poses.size() == arguments.scans.size()) return list.poses;
  const auto is_row = [&](double number) {
    return number == std::floor(number) && number < list.poses.size();
  };
  std::vector<Pose3> poses;
  if (!numbers.empty() && std::ranges::all_of(numbers, is_row)) {
    notes.emplace_back("The number in a scan's name is taken for its pose's row, counted from 0.");
    for (const double number : numbers)
      poses.push_back(list.poses[static_cast<std::size_t>(number)]);
    return poses;
  }
  poses = poses_at(list, list.times, numbers);
  if (poses.empty()) {
    throw InputError(
        fmt::format("{}: it has {} poses for {} scans, and the scans' names are neither its rows' "
                    "numbers nor times within its own",
                    arguments.poses, list.poses.size(), arguments.scans.size()));
  }
  notes.emplace_back(
      "The number in a scan's name is taken for its time, and poses are interpolated.");
  return poses;
}

/// Empty for none. KITTI keeps it beside the poses.
std::filesystem::path calibration_file(const MapArguments& arguments, const PoseList& list) {
  if (lower_case(arguments.calibration) == "none") return {};
  if (!arguments.calibration.empty()) return arguments.calibration;
  const auto beside = std::filesystem::path(arguments.poses).replace_filename("calib.txt");
  std::error_code absent;
  return list.matrices && std::filesystem::exists(beside, absent) ? beside : "";
}

}  // namespace

std::vector<Pose3> poses_of_scans(const MapArguments& arguments, std::vector<std::string>& notes) {
  const PoseList list = read_poses(arguments.poses, arguments.angle_unit);
  notes.push_back(list.note);
  std::vector<Pose3> poses = paired(list, arguments, notes);
  if (const std::filesystem::path file = calibration_file(arguments, list); !file.empty()) {
    const Pose3 camera_from_lidar = read_kitti_calibration(file);
    for (Pose3& pose : poses) pose = inverse(camera_from_lidar) * pose * camera_from_lidar;
    notes.push_back(
        fmt::format("The poses are taken for a camera's, and made the lidar's by {} (--calib none "
                    "prevents it).",
                    file.string()));
  }
  return poses;
}

}  // namespace wayfield::cli
