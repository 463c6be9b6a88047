#include "io/pose_file.hpp"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/table.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/localization/motion.hpp"

namespace wayfield {
namespace {

/// Where each named value stands in a row. "matrix" is the first of twelve.
struct PoseColumns {
  bool has(const std::string& name) const { return index.contains(name); }

  std::map<std::string, std::size_t> index;
  std::map<std::string, std::string> units;
  std::size_t width = 0;  ///< Of every row, if there is no header.
  std::size_t named = 0;  ///< Of the header.
  std::string form;
};

/// The runs of letters and digits in `text`, in lower case.
std::vector<std::string> name_parts(const std::string& text) {
  std::string plain = lower_case(text);
  if (plain.find("\u00B0") != std::string::npos) plain += " deg";
  std::ranges::replace_if(
      plain, [](unsigned char c) { return std::isalnum(c) == 0; }, ' ');
  return split_fields(plain, ' ');
}

std::string usual_name(const std::string& name) {
  if (name == "t" || name == "timestamp" || name == "stamp") return "time";
  if (name == "index" || name == "frameindex" || name == "scan") return "frame";
  return name == "tx" || name == "ty" || name == "tz" ? name.substr(1) : name;
}

/// Empty unless the row names at least x and y.
PoseColumns columns_named_in(const Table::Row& row) {
  PoseColumns columns;
  for (std::size_t i = 0; i < row.fields.size(); ++i) {
    const std::vector<std::string> parts = name_parts(row.fields[i]);
    if (parts.empty()) continue;
    const std::string name = usual_name(parts[0]);
    if (columns.index.emplace(name, i).second && parts.size() > 1) columns.units[name] = parts[1];
  }
  columns.named = row.fields.size();
  return columns.has("x") && columns.has("y") ? columns : PoseColumns{};
}

/// As KITTI-360's: whole, too small for a date, and somewhere only one apart.
bool are_frame_numbers(const std::vector<double>& stamps) {
  const auto is_count = [](double stamp) {
    return stamp == std::floor(stamp) && std::abs(stamp) < 1e8;
  };
  const auto follows = [](double a, double b) { return std::abs(b - a) == 1.0; };
  return std::ranges::all_of(stamps, is_count) &&
         std::ranges::adjacent_find(stamps, follows) != stamps.end();
}

class PoseReader {
 public:
  explicit PoseReader(const std::filesystem::path& path) : table_(path) {}

  PoseList poses(const std::string& angle_unit) {
    const auto first = std::ranges::find_if(table_.rows, [&](auto& row) { return is_data(row); });
    if (first == table_.rows.end())
      throw file_error(table_.source, "there is no row of numbers in it");
    std::for_each(table_.rows.begin(), first, [&](auto& row) { read_header(row); });
    if (columns_.index.empty()) guess_columns(*first);
    check_units(*first, angle_unit);

    PoseList list{.matrices = columns_.has("matrix")};
    for (auto row = first; row != table_.rows.end(); ++row) {
      if (row->comment || (!is_data(*row) && columns_named_in(*row).has("x"))) continue;
      list.poses.push_back(pose_in(*row));
      const auto time =
          columns_.has("time") ? table_.number(*row, columns_.index["time"]) : std::nullopt;
      if (time) list.times.push_back(*time);
      if (columns_.has("frame") && table_.number(*row, columns_.index["frame"]))
        list.frames.push_back(value_in(*row, "frame"));
    }
    if (list.frames.size() != list.poses.size()) list.frames.clear();
    if (list.times.size() != list.poses.size()) list.times.clear();
    if (columns_.named == 0 && are_frame_numbers(list.times)) {
      list.frames = std::exchange(list.times, {});
      columns_.form = replaced(columns_.form, "time", "frame");
    }
    list.note = fmt::format("{} holds {} poses, read as {}{}.", table_.source, list.poses.size(),
                            columns_.form,
                            !columns_.has("yaw") || columns_.has("qw") ? ""
                            : degrees_                                 ? " in degrees"
                                                                       : " in radians");
    return list;
  }

  Pose3 calibration() {
    for (const Table::Row& row : table_.rows) {
      const std::vector<std::string> key = name_parts(row.fields[0]);
      const bool lidar = key.size() == 1 || (key.size() > 1 && key[1] == "velo");
      if (!row.comment && lidar && key[0] == "tr") return matrix_in(row, 1);
    }
    throw file_error(table_.source, "it has no line 'Tr:' with the camera-from-lidar matrix");
  }

 private:
  /// Mostly numbers, so that a first row with a slip in it is not taken for a title.
  bool is_data(const Table::Row& row) const {
    const std::size_t numbers = table_.numbers_in(row);
    return !row.comment && numbers >= 3 && 2 * numbers > row.fields.size();
  }

  void read_header(const Table::Row& row) {
    if (PoseColumns named = columns_named_in(row); named.has("x")) {
      columns_ = std::move(named);
      const bool quaternion = columns_.has("qw");
      for (const char* name : quaternion ? std::vector{"qx", "qy", "qz"} : std::vector{"yaw"}) {
        if (columns_.has(name)) continue;
        throw table_.error(
            row,
            fmt::format("no column is named {}; name roll, pitch, yaw or qx, qy, qz, qw", name));
      }
      for (const char* name :
           {"frame", "time", "x", "y", "z", "roll", "pitch", "yaw", "qx", "qy", "qz", "qw"}) {
        if (columns_.has(name))
          columns_.form += (columns_.form.empty() ? "" : ", ") + std::string(name);
      }
    } else if (!row.comment && row.fields.size() > 2) {  // A row of units.
      for (const auto& [name, column] : columns_.index) {
        const auto parts = name_parts(column < row.fields.size() ? row.fields[column] : "");
        if (!parts.empty()) columns_.units[name] = parts[0];
      }
    }
  }

  void guess_columns(const Table::Row& row) {
    const std::size_t width = columns_.width = row.fields.size();
    const auto ends_in_quaternion = [&](const Table::Row& other) {
      double squares = 0.0;
      for (std::size_t i = 3; i < 7; ++i) squares += square(table_.number(other, i).value_or(9.0));
      return !is_data(other) || std::abs(squares - 1.0) < 0.01;
    };
    if (width == 12 || width == 16) {
      columns_.form = "matrix";
    } else if (width == 13 || width == 17) {
      columns_.form = "time, matrix";
    } else if (width == 8) {
      columns_.form = "time, x, y, z, qx, qy, qz, qw";
    } else if (width == 7) {
      columns_.form = std::ranges::all_of(table_.rows, ends_in_quaternion)
                          ? "x, y, z, qx, qy, qz, qw"
                          : "time, x, y, z, roll, pitch, yaw";
    } else if (width == 6) {
      columns_.form = "x, y, z, roll, pitch, yaw";
    } else {
      throw table_.error(
          row,
          fmt::format(
              "{} values are no known pose: give KITTI's 12, TUM's 8, or x, y, z, roll, pitch, yaw",
              width));
    }
    for (const std::string& name : name_parts(columns_.form))
      columns_.index.emplace(name, columns_.index.size());
  }

  void check_units(const Table::Row& row, const std::string& angle_unit) {
    for (const char* name : {"x", "y", "z"}) {
      const std::string& unit = columns_.units[name];
      for (const char* other : {"mm", "cm", "km", "ft", "feet", "in", "deg"}) {
        if (unit == other)
          throw table_.error(row, fmt::format("{} is in {}; give metres", name, unit));
      }
    }
    const std::string unit = lower_case(angle_unit);
    if (!unit.empty() && unit != "rad" && unit != "deg") {
      throw InputError(
          fmt::format("--angle-unit: '{}' is neither rad nor deg", one_line(angle_unit)));
    }
    const std::string& stated = unit.empty() ? columns_.units["yaw"] : unit;
    degrees_ = stated.starts_with("deg");
    radians_ = stated.starts_with("rad");
  }

  double number_in(const Table::Row& row, std::size_t column) const {
    if (const std::optional<double> number = table_.number(row, column)) return *number;
    throw table_.error(row, table_.not_a_number(row, column));
  }

  /// Zero if there is no such column.
  double value_in(const Table::Row& row, const std::string& name) const {
    return columns_.has(name) ? number_in(row, columns_.index.at(name)) : 0.0;
  }

  double angle_in(const Table::Row& row, const std::string& name) const {
    const double angle = value_in(row, name);
    if (degrees_) return angle * (kPi / 180.0);
    if (std::abs(angle) > 2.01 * kPi && !radians_) {
      throw table_.error(
          row, fmt::format(
                   "{} is {}, too large for radians; add --angle-unit deg, or rad if it is meant",
                   name, angle));
    }
    return angle;
  }

  Vec3 checked(const Table::Row& row, Vec3 position) const {
    if (norm(position) <= limits::kCoordinates.high) return position;
    throw table_.error(row, "the position is more than 100,000 km from zero");
  }

  Pose3 matrix_in(const Table::Row& row, std::size_t first) const {
    const auto column = [&](std::size_t i) {
      return Vec3{number_in(row, first + i), number_in(row, first + 4 + i),
                  number_in(row, first + 8 + i)};
    };
    const Pose3 written{checked(row, column(3)), {column(0), column(1), column(2)}};
    const Pose3 pose = squared_up(written);
    for (int i = 0; i < 3; ++i) {
      if (norm(pose.axes[i] - written.axes[i]) < 0.02) continue;
      throw table_.error(
          row, "the matrix holds no rotation; its three rows of four must follow each other");
    }
    return pose;
  }

  Pose3 pose_in(const Table::Row& row) const {
    if (columns_.width != 0 && row.fields.size() != columns_.width) {
      throw table_.error(row, fmt::format("the row has {} values, but the first has {}",
                                          row.fields.size(), columns_.width));
    }
    if (columns_.has("matrix")) return matrix_in(row, columns_.index.at("matrix"));
    if (columns_.named > 0) table_.check_uncut(row, columns_.named);
    const Vec3 position =
        checked(row, {value_in(row, "x"), value_in(row, "y"), value_in(row, "z")});
    if (!columns_.has("qw")) {
      return Pose3::from_angles(position, angle_in(row, "roll"), angle_in(row, "pitch"),
                                angle_in(row, "yaw"));
    }
    const Vec3 axis{value_in(row, "qx"), value_in(row, "qy"), value_in(row, "qz")};
    const double real = value_in(row, "qw");
    if (std::abs(std::hypot(norm(axis), real) - 1.0) > 0.02) {
      throw table_.error(row, "qx, qy, qz and qw are no quaternion of length 1");
    }
    const double angle = 2.0 * std::atan2(norm(axis), real);
    return {position, rotation_by((angle / std::max(norm(axis), 1e-300)) * axis).axes};
  }

  Table table_;
  PoseColumns columns_;
  bool degrees_ = false;  ///< With `radians_` false too, no unit was stated.
  bool radians_ = false;
};

}  // namespace

PoseList read_poses(const std::filesystem::path& path, const std::string& angle_unit) {
  return PoseReader(path).poses(angle_unit);
}

Pose3 read_kitti_calibration(const std::filesystem::path& path) {
  return PoseReader(path).calibration();
}

std::string poses_csv(const std::vector<Pose3>& poses) {
  std::string text = "# Wayfield poses, format version 1\nx,y,z,roll_rad,pitch_rad,yaw_rad\n";
  for (const auto& [position, axes] : poses) {
    text +=
        fmt::format("{:.4f},{:.4f},{:.4f},{:.7f},{:.7f},{:.7f}\n", position.x, position.y,
                    position.z, std::atan2(axes[1].z, axes[2].z),
                    std::asin(std::clamp(-axes[0].z, -1.0, 1.0)), std::atan2(axes[0].y, axes[0].x));
  }
  return text;
}

}  // namespace wayfield
