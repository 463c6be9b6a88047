#include <fmt/core.h>
#include <lzf.h>

#include <optional>

#include "base/text.hpp"
#include "io/clouds/records.hpp"
#include "io/file.hpp"
#include "wayfield/io/cloud_file.hpp"

namespace wayfield {
namespace {

struct PcdHeader {
  std::vector<std::string_view> fields;
  std::vector<std::size_t> sizes;
  std::vector<std::size_t> counts;
  std::string kinds;
  std::size_t width = 0;
  std::size_t height = 1;
  std::optional<std::size_t> points;
  std::string encoding;

  /// Some drivers leave WIDTH at 0, and old files have no POINTS.
  std::size_t size() const { return points.value_or(0) > 0 ? *points : width * height; }
};

PcdHeader read_pcd_header(CloudSource& source) {
  PcdHeader header;
  while (header.encoding.empty()) {
    const std::vector<std::string_view>& words = source.next_header_words();
    if (words.empty()) throw source.error("the file is cut off: its PCD header has no DATA line");
    const std::string key = lower_case(words[0]);
    for (std::size_t i = 1; i < words.size(); ++i) {
      if (key == "fields" || key == "columns") header.fields.push_back(words[i]);
      if (key == "size") header.sizes.push_back(source.count_in(words[i], "SIZE"));
      if (key == "count") header.counts.push_back(source.count_in(words[i], "COUNT"));
      if (key == "type") header.kinds.push_back(lower_case(words[i])[0]);
      if (key == "width") header.width = source.count_in(words[i], "WIDTH");
      if (key == "height") header.height = source.count_in(words[i], "HEIGHT");
      if (key == "points") header.points = source.count_in(words[i], "POINTS");
      if (key == "data") header.encoding = lower_case(words[i]);
    }
  }
  const std::size_t fields = header.fields.size();
  if (header.sizes.empty()) header.sizes.assign(fields, 4);
  if (header.counts.empty()) header.counts.assign(fields, 1);
  if (header.kinds.empty()) header.kinds.assign(fields, 'f');
  if (header.sizes.size() != fields || header.counts.size() != fields ||
      header.kinds.size() != fields) {
    throw source.error(fmt::format(
        "SIZE, TYPE and COUNT must each have one entry for each of the {} FIELDS", fields));
  }
  return header;
}

NumberType pcd_type(const CloudSource& source, const PcdHeader& header, std::size_t field) {
  const NumberType type{header.kinds[field], header.sizes[field]};
  const bool wide = type.size == 4 || type.size == 8;
  const bool whole =
      (type.kind == 'i' || type.kind == 'u') && (wide || type.size == 1 || type.size == 2);
  if (!whole && !(type.kind == 'f' && wide)) {
    throw source.error(
        fmt::format("field {} has a TYPE and SIZE that PCD does not define", field + 1));
  }
  return type;
}

std::string decompressed(CloudSource& source, std::size_t points, std::size_t record) {
  constexpr std::size_t kBestRatio = 88;  // LZF makes at most 264 bytes of 3.
  const std::string_view bytes = source.rest();
  const NumberType word{'u', 4};
  const auto packed = static_cast<std::size_t>(bytes.size() < 8 ? 0.0 : word.read(bytes.data()));
  if (bytes.size() < 8 + packed)
    throw source.error("the file is cut off inside its compressed data");
  const auto size = static_cast<std::size_t>(word.read(bytes.data() + 4));
  if (size / record != points || size > kBestRatio * packed) {
    throw source.error(fmt::format(
        "its header claims {} points, which its {} compressed bytes do not hold", points, packed));
  }
  if (size > limits::kBinaryMegabytes << 20)
    throw source.error(fmt::format("unpacked, it is larger than {} MB", limits::kBinaryMegabytes));
  std::string data(size, '\0');
  if (lzf_decompress(bytes.data() + 8, packed, data.data(), size) != size) {
    throw source.error("its compressed data is damaged");
  }
  return data;
}

}  // namespace

CloudFile read_pcd(CloudSource& source) {
  const PcdHeader header = read_pcd_header(source);
  const std::size_t points = header.size();
  const bool text = header.encoding == "ascii";
  const bool compressed = header.encoding == "binary_compressed";
  if (!text && !compressed && header.encoding != "binary") {
    throw source.error_at_line("DATA must be ascii, binary or binary_compressed");
  }
  source.check_count(points);

  Coordinates columns;
  std::size_t record = 0;  // In words or bytes.
  for (std::size_t i = 0; i < header.fields.size(); ++i) {
    const NumberType type = pcd_type(source, header, i);
    const std::size_t length = header.counts[i] * (text ? 1 : type.size);
    // Compressed data holds all of one field, then all of the next.
    if (length > 0)
      note_field(header.fields[i], {compressed ? record * points : record, length, type}, columns);
    record += length;
  }
  require_coordinates(source, columns);

  if (compressed) return read_binary_records(decompressed(source, points, record), points, columns);
  if (text) {
    CloudFile cloud = read_text_records(source, points, record, columns);
    if (source.next_words().size() >= record) {
      throw source.error_at_line(
          fmt::format("there are more points than the {} that the header lists", points));
    }
    return cloud;
  }
  source.expect_records(points, record);
  for (Column& column : columns) column.stride = record;
  return read_binary_records(source.rest(), points, columns);
}

std::string pcd_content(const Cloud& cloud) {
  // PCL takes no doubles for x, y and z, but it rounds long decimals without complaint.
  const bool text = dot(cloud.origin, cloud.origin) > kExactReach * kExactReach;
  std::string content = fmt::format(
      "# .PCD v0.7 - Point Cloud Data file format\nVERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\n"
      "TYPE F F F\nCOUNT 1 1 1\nWIDTH {0}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {0}\nDATA "
      "{1}\n",
      cloud.points.size(), text ? "ascii" : "binary");
  for (const Point& point : cloud.points) {
    const Vec3 place = cloud.origin + to_vec3(point);
    if (text) {
      fmt::format_to(std::back_inserter(content), "{:.3f} {:.3f} {:.3f}\n", place.x, place.y,
                     place.z);
    } else {
      const Point rounded = to_point(place);
      content.append(reinterpret_cast<const char*>(&rounded), sizeof rounded);
    }
  }
  return content;
}

void write_pcd(const std::filesystem::path& path, const Cloud& cloud) {
  write_file(path, pcd_content(cloud));
}

}  // namespace wayfield
