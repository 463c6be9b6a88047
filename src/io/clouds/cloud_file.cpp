#include "wayfield/io/cloud_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "io/clouds/records.hpp"
#include "io/file.hpp"

namespace wayfield {
namespace {

/// nuScenes' fifth float is the beam's number. In KITTI's four, every fifth is anything at all.
bool has_beam_numbers(std::string_view bytes) {
  const std::size_t records = std::min<std::size_t>(bytes.size() / 20, 5000);
  bool some_beam = false;
  for (std::size_t i = 0; i < records; ++i) {
    const double beam = NumberType().read(bytes.data() + 20 * i + 16);
    if (!(beam >= 0.0 && beam < 256.0 && beam == std::floor(beam))) return false;
    some_beam |= beam > 0.0;
  }
  return some_beam && records >= 8;
}

Cloud read_bin(const CloudSource& source, bool named_as_nuscenes) {
  const std::string_view bytes = source.rest();
  const std::size_t record = named_as_nuscenes || has_beam_numbers(bytes) ? 20 : 16;
  if (bytes.size() % record != 0) {
    throw source.error(fmt::format(
        "the file is cut off, or is no {} scan: {} bytes are not a whole number of {}-byte points",
        record == 20 ? "nuScenes" : "KITTI", bytes.size(), record));
  }
  return read_binary_records(bytes, bytes.size() / record,
                             {{{0, record}, {4, record}, {8, record}}});
}

}  // namespace

Cloud read_cloud(const std::filesystem::path& path) {
  const std::string name = path.string();
  const std::string lower_name = lower_case(name);
  std::string content = read_bytes(path);
  const bool marked =
      content.starts_with("# .PCD") || content.starts_with("ply\n") || content.starts_with("ply\r");
  if (lower_name.ends_with(".bin") && !marked) {
    return read_bin({name, content}, lower_name.ends_with(".pcd.bin"));
  }
  if (was_saved_by_editor(content)) content = decode_text(std::move(content), name);

  CloudSource source(name, content);
  const std::vector<std::string_view> first = CloudSource(source).next_words();
  const std::string key = first.empty() ? "" : lower_case(first[0]);
  if (key == "ply") return read_ply(source);
  if (key == "version" || key == "fields" || key == "columns" || marked) return read_pcd(source);
  if (content.find("\nFIELDS ") < 1000) return read_pcd(source);
  throw source.error(
      first.empty()
          ? "the file is empty"
          : "not a point cloud: expected a PCD or PLY header, or a name that ends in .bin");
}

Cloud read_scan(const std::filesystem::path& path) {
  std::error_code unreadable;
  if (std::filesystem::file_size(path, unreadable) == 0) return {};
  try {
    return read_cloud(path);
  } catch (const EmptyCloud&) {
    return {};
  }
}

}  // namespace wayfield
