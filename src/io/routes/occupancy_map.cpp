#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/images/image.hpp"
#include "io/omissions.hpp"
#include "io/routes/parts.hpp"
#include "io/yaml_node.hpp"

namespace wayfield::routes {
namespace {

/// Tells from a pixel's shade, 0 for black to 1 for white, whether its ground is free.
struct FreeRule {
  double free_below = 0.0;
  bool negate = false;
  bool raw = false;

  bool operator()(float pixel) const {
    // Map savers write unknown ground as grey 205, which their usual threshold of 0.25 calls free.
    const bool unknown = !negate && std::abs(pixel * 255.0F - 205.0F) < 0.5F;
    const double shade = negate ? pixel : 1.0 - pixel;
    return !unknown && (raw ? 2.55 * pixel : shade) < free_below;
  }
};

FreeRule read_free_rule(const YamlNode& yaml) {
  constexpr std::array<std::string_view, 3> kModes{"trinary", "scale", "raw"};
  const std::optional<YamlNode> negate = yaml.find("negate");
  const std::optional<YamlNode> mode = yaml.find("mode");
  return {yaml.number_or("free_thresh", 0.196, {0.0, 1.0}), negate && negate->flag(),
          mode && kModes[mode->choice(kModes)] == "raw"};
}

/// A misspelt key would leave a default in force.
void note_unused_keys(const YamlNode& yaml, std::vector<std::string>& notes) {
  constexpr auto kKeys = std::to_array<std::string_view>(
      {"image", "resolution", "origin", "negate", "mode", "free_thresh", "occupied_thresh"});
  Omissions unused;
  for (const std::string& key : yaml.keys()) {
    if (std::ranges::count(kKeys, key) == 0) unused.add(fmt::format("the map's key '{}'", key));
  }
  if (const std::optional<YamlNode> mode = yaml.find("mode");
      mode && lower_case(mode->text()) != "trinary")
    unused.add(
        fmt::format("the grades of mode '{}', since a cell is free or blocked", mode->text()));
  unused.add_warnings(notes);
}

}  // namespace

OccupancyGrid read_occupancy_map(const std::filesystem::path& path,
                                 std::vector<std::string>& notes) {
  const YamlNode yaml = YamlNode::read(path);
  const std::vector<double> origin = yaml.at("origin").numbers(3, limits::kCoordinates);
  const double resolution = yaml.at("resolution").number({1e-3, 10.0});
  const FreeRule is_free = read_free_rule(yaml);
  note_unused_keys(yaml, notes);

  const YamlNode name = yaml.at("image");
  const std::filesystem::path file = path.parent_path() / replaced(name.text(), "\\", "/");
  std::error_code absent;
  if (!std::filesystem::is_regular_file(file, absent))
    throw name.error(fmt::format("there is no file '{}'", file.string()));
  images::Mask image = images::read_mask(file, is_free);
  const auto row = [&](int index) { return image.chosen.begin() + index * image.columns; };
  for (int i = 0; i < image.rows / 2; ++i)
    std::swap_ranges(row(i), row(i + 1), row(image.rows - 1 - i));
  return {Frame2::at({{origin[0], origin[1]}, origin[2]}), resolution, image.columns, image.rows,
          std::move(image.chosen)};
}

}  // namespace wayfield::routes
