#include "wayfield/io/cloud_file.hpp"

#include "base/text.hpp"
#include "io/clouds/records.hpp"
#include "io/file.hpp"

namespace wayfield {

CloudFile read_cloud_file(const std::filesystem::path& path) {
  const std::string name = path.string();
  const std::string lower_name = lower_case(name);
  std::string content = read_bytes(path);
  const bool marked =
      content.starts_with("# .PCD") || content.starts_with("ply\n") || content.starts_with("ply\r");
  if (lower_name.ends_with(".bin") && !marked) {
    return {read_bin({name, content}, lower_name.ends_with(".pcd.bin"))};
  }
  if (was_saved_by_editor(content)) content = decode_text(std::move(content), name);

  CloudSource source(name, content);
  const std::vector<std::string_view> first = CloudSource(source).next_words();
  const std::string key = first.empty() ? "" : lower_case(first[0]);
  if (key == "ply") return read_ply(source);
  if (key == "version" || key == "fields" || key == "columns" || marked) return read_pcd(source);
  if (content.find("\nFIELDS ") < 1000) return read_pcd(source);
  throw source.error(
      first.empty() ? "the file is empty"
      : content.starts_with("\x1F\x8B")
          ? "not a point cloud: it is in gzip, so unpack it first"
          : "not a point cloud: expected a PCD or PLY header, or a name that ends in .bin");
}

CloudFile read_scan_file(const std::filesystem::path& path) {
  std::error_code unreadable;
  if (std::filesystem::file_size(path, unreadable) == 0) return {};
  try {
    return read_cloud_file(path);
  } catch (const EmptyCloud&) {
    return {};
  }
}

Cloud read_cloud(const std::filesystem::path& path) { return read_cloud_file(path).cloud; }
Cloud read_scan(const std::filesystem::path& path) { return read_scan_file(path).cloud; }

}  // namespace wayfield
