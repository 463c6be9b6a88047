#include "pose_flag.hpp"

#include <fmt/core.h>

#include <vector>

#include "base/text.hpp"
#include "io/limits.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/geometry/pose.hpp"

namespace wayfield::cli {

PoseFlag parse_pose(std::string_view flag, std::string_view text) {
  const auto error = [&](std::string_view cause) {
    return InputError(fmt::format("{} {}: {}", flag, text, cause));
  };
  bool height_known = true;
  std::vector<double> values;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(',', start), text.size());
    std::string word = lower_case(trimmed(text.substr(start, end - start)));
    start = end + 1;
    const bool angle = values.size() >= 3;
    const bool degrees = angle && word.ends_with("deg");
    if (degrees) word.resize(word.size() - 3);
    if (values.size() == 2 && word == "auto") {
      height_known = false;
      word = '0';
    }
    const std::optional<double> value = parse_number(word);
    if (!value) throw error(fmt::format("'{}' is not a number", word));
    if (angle && !degrees && std::abs(*value) > 2.01 * kPi) {
      throw error(fmt::format("angles are in radians; for degrees write {}deg", word));
    }
    if (!limits::kCoordinates.contains(*value)) throw error(word + " is too large");
    values.push_back(degrees ? *value * kPi / 180.0 : *value);
  }
  if (values.size() != 3 && values.size() != 6)
    throw error("expected X,Y,Z or X,Y,Z,ROLL,PITCH,YAW");
  values.resize(6);
  return {Pose3::from_angles({values[0], values[1], values[2]}, values[3], values[4], values[5]),
          height_known};
}

}  // namespace wayfield::cli
