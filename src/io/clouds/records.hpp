#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "io/clouds/point_times.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/perception/cloud.hpp"

// What the PCD and PLY readers share: a text header, then records as text or as binary numbers.
namespace wayfield {

/// m. Up to here a float is good to a quarter millimetre.
inline constexpr double kExactReach = 4096.0;

/// A sound file whose header lists no points.
struct EmptyCloud : InputError {
  using InputError::InputError;
};

/// Reads a file's lines, and words its errors.
class CloudSource {
 public:
  CloudSource(std::string_view name, std::string_view content)
      : name_(name), rest_(content), size_(content.size()) {}

  /// The next line that is neither blank nor a comment, in words. Empty at the end of the file.
  const std::vector<std::string_view>& next_words();
  /// The same, within the limit on a header's size.
  const std::vector<std::string_view>& next_header_words();
  std::string_view rest() const { return rest_; }
  std::size_t line() const { return line_; }
  void skip(std::size_t bytes) { rest_.remove_prefix(bytes); }

  InputError error(std::string_view cause) const;
  EmptyCloud empty() const;
  InputError error_at_line(std::string_view cause) const;
  /// `word` as a count, or an error that calls it `what`.
  std::size_t count_in(std::string_view word, std::string_view what) const;
  /// NaN for the ways in which programs write NaN and infinity. Throws for any other word.
  double number_in(std::string_view word) const;
  /// Throws if `count` is no usable number of points.
  void check_count(std::size_t count) const;
  /// Throws also unless the rest of the file can hold `count` records of at least `bytes` each.
  void expect_records(std::size_t count, std::size_t bytes) const;

 private:
  std::string_view name_;
  std::string_view rest_;
  std::size_t size_;
  std::size_t line_ = 0;
  std::vector<std::string_view> words_;
};

struct NumberType {
  char kind = 'f';  ///< 'f' for floating point, 'i' for signed, 'u' for unsigned.
  std::size_t size = 4;
  bool big_endian = false;

  double read(const char* bytes) const;
};

/// Where one coordinate of each record is: in bytes, or for text `first` alone, in words.
struct Column {
  std::size_t first = 0;
  std::size_t stride = 0;
  NumberType type;
  bool found = false;
};
/// x, y, z and the time.
using Coordinates = std::array<Column, 4>;

/// Notes `column` if `name` is x, y or z, in either case, or is the first to name a time.
void note_field(std::string_view name, const Column& column, Coordinates& coordinates);
void require_coordinates(const CloudSource& source, const Coordinates& coordinates);

/// A cloud, and what was made of its times.
struct CloudFile {
  Cloud cloud;
  std::optional<double> instant;  ///< As in `PointTimes`.
  std::string_view time_note;
};

/// As `read_cloud` and `read_scan`.
CloudFile read_cloud_file(const std::filesystem::path& path);
CloudFile read_scan_file(const std::filesystem::path& path);

/// Gathers points. Coordinates too large for floats are stored relative to the cloud's origin.
class CloudBuilder {
 public:
  explicit CloudBuilder(std::size_t count) { cloud_.points.reserve(count); }

  void add(Vec3 point);
  /// Of the point that was added last; for all points or for none.
  void add_time(double time);
  CloudFile finish();

 private:
  Cloud cloud_;
  std::vector<double> times_;
  bool placed_ = false;
};

/// `bytes` holds all `count` records.
CloudFile read_binary_records(std::string_view bytes, std::size_t count,
                              const Coordinates& columns);
/// A line a record, of at least `words` words.
CloudFile read_text_records(CloudSource& source, std::size_t count, std::size_t words,
                            const Coordinates& columns);

/// Bare floats: three to eight a point, as the values show.
Cloud read_bin(const CloudSource& source, bool named_as_nuscenes);
CloudFile read_pcd(CloudSource& source);
CloudFile read_ply(CloudSource& source);

/// What `write_pcd` writes.
std::string pcd_content(const Cloud& cloud);

}  // namespace wayfield
