#include "io/clouds/records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <limits>

#include "base/text.hpp"
#include "io/file.hpp"

namespace wayfield {
namespace {

/// `word`, made fit for a message even if it is binary data.
std::string printable(std::string_view word) {
  std::string text(word.substr(0, 24));
  std::ranges::replace_if(
      text, [](char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

}  // namespace

const std::vector<std::string_view>& CloudSource::next_words() {
  words_.clear();
  while (words_.empty() && !rest_.empty()) {
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    ++line_;
    if (line.size() > limits::kLineMegabytes << 20)
      throw error_at_line(fmt::format("the line is longer than {} MB", limits::kLineMegabytes));
    const auto blank = [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\x1A'; };
    for (const char* at = std::ranges::find_if_not(line, blank); at != line.end();) {
      if (words_.empty() && *at == '#') break;
      const char* end = std::find_if(at, line.end(), blank);
      words_.emplace_back(at, end);
      at = std::find_if_not(end, line.end(), blank);
    }
  }
  return words_;
}

const std::vector<std::string_view>& CloudSource::next_header_words() {
  if (size_ - rest_.size() > limits::kLineMegabytes << 20)
    throw error_at_line(fmt::format("the header is longer than {} MB", limits::kLineMegabytes));
  return next_words();
}

InputError CloudSource::error(std::string_view cause) const { return file_error(name_, cause); }

EmptyCloud CloudSource::empty() const {
  return EmptyCloud(error("the cloud is empty: its header lists no points").what());
}

InputError CloudSource::error_at_line(std::string_view cause) const {
  return file_error(name_, line_, cause);
}

std::size_t CloudSource::count_in(std::string_view word, std::string_view what) const {
  std::uint32_t count = 0;
  const auto [end, failure] = std::from_chars(word.begin(), word.end(), count);
  if (failure != std::errc() || end != word.end()) {
    throw error_at_line(fmt::format("{} must be a whole number from 0 to 4294967295, not '{}'",
                                    what, printable(word)));
  }
  return count;
}

double CloudSource::number_in(std::string_view word) const {
  if (const std::optional<double> number = parse_number(word)) return *number;
  const std::string lower = lower_case(word);
  for (const std::string_view missing : {"nan", "inf", "#ind"}) {
    if (lower.find(missing) != std::string::npos) return std::numeric_limits<double>::quiet_NaN();
  }
  const bool comma = word.find(',') != std::string_view::npos;
  throw error_at_line(
      fmt::format("'{}' is not a number{}", printable(word),
                  comma ? ": use a decimal point, and blanks between numbers" : ""));
}

void CloudSource::check_count(std::size_t count) const {
  if (count == 0) throw empty();
  if (count > limits::kCloudPoints)
    throw error(fmt::format("its header claims {} points, more than {} million", count,
                            limits::kCloudPoints / 1'000'000));
}

void CloudSource::expect_records(std::size_t count, std::size_t bytes) const {
  check_count(count);
  if (count > rest_.size() / bytes) {
    throw error(fmt::format(
        "the file is cut off: its header claims {} points, but {} bytes hold at most {}", count,
        rest_.size(), rest_.size() / bytes));
  }
}

double NumberType::read(const char* bytes) const {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < size; ++i) {
    bits = bits << 8 | static_cast<unsigned char>(bytes[big_endian ? i : size - 1 - i]);
  }
  if (kind == 'u') return static_cast<double>(bits);
  const std::size_t unused = 64 - 8 * size;
  if (kind == 'i') return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
  return size == 8 ? std::bit_cast<double>(bits)
                   : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
}

void note_field(std::string_view name, const Column& column, Coordinates& coordinates) {
  const std::string lower = lower_case(name);
  const bool is_axis = lower.size() == 1 && lower[0] >= 'x' && lower[0] <= 'z';
  if (!is_axis && (coordinates[3].found || !names_point_times(name))) return;
  Column& noted = coordinates[is_axis ? lower[0] - 'x' : 3];
  noted = column;
  noted.found = true;
}

void require_coordinates(const CloudSource& source, const Coordinates& coordinates) {
  for (int i = 0; i < 3; ++i) {
    if (!coordinates[i].found)
      throw source.error(fmt::format("the points have no field '{}'", "xyz"[i]));
  }
}

void CloudBuilder::add(Vec3 point) {
  // Anything beyond the limit is a driver's mark for no return.
  const double size = std::abs(point.x) + std::abs(point.y) + std::abs(point.z);
  if (!(size > 0.0 && size < limits::kCoordinates.high)) {
    const float invalid = size == 0.0 ? 0.0F : std::numeric_limits<float>::quiet_NaN();
    cloud_.points.push_back({invalid, invalid, invalid});
    return;
  }
  if (!placed_ && size > kExactReach) {
    // A metre below the first point, so that it does not become an invalid (0, 0, 0).
    cloud_.origin = {std::round(point.x), std::round(point.y), std::round(point.z) - 1.0};
  }
  placed_ = true;
  const Vec3 local = point - cloud_.origin;
  cloud_.points.push_back(
      {static_cast<float>(local.x), static_cast<float>(local.y), static_cast<float>(local.z)});
}

void CloudBuilder::add_time(double time) {
  times_.push_back(is_valid(cloud_.points.back()) ? time : std::nan(""));
}

CloudFile CloudBuilder::finish() {
  PointTimes times = settle_point_times(times_);
  cloud_.times = std::move(times.seconds);
  return {std::move(cloud_), times.instant, times.note};
}

CloudFile read_binary_records(std::string_view bytes, std::size_t count,
                              const Coordinates& columns) {
  CloudBuilder builder(count);
  for (std::size_t i = 0; i < count; ++i) {
    const auto value = [&](const Column& column) {
      return column.type.read(bytes.data() + column.first + i * column.stride);
    };
    builder.add({value(columns[0]), value(columns[1]), value(columns[2])});
    if (columns[3].found) builder.add_time(value(columns[3]));
  }
  return builder.finish();
}

CloudFile read_text_records(CloudSource& source, std::size_t count, std::size_t words,
                            const Coordinates& columns) {
  source.expect_records(count, 5);  // "1 2 3"
  CloudBuilder builder(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::vector<std::string_view>& record = source.next_words();
    if (record.empty()) {
      throw source.error(fmt::format(
          "the file is cut off: its header claims {} points, but it holds {}", count, i));
    }
    if (record.size() < words) {
      throw source.error_at_line(
          fmt::format("{}a point needs {} values with blanks between them, but this line has {}",
                      source.rest().empty() ? "the file is cut off: " : "", words, record.size()));
    }
    const auto value = [&](const Column& column) { return source.number_in(record[column.first]); };
    builder.add({value(columns[0]), value(columns[1]), value(columns[2])});
    if (columns[3].found)
      builder.add_time(parse_number(record[columns[3].first]).value_or(std::nan("")));
  }
  return builder.finish();
}

}  // namespace wayfield
