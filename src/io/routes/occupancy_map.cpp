#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <sstream>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/routes/parts.hpp"
#include "io/yaml_node.hpp"

namespace wayfield::routes {
namespace {

constexpr double kMostPixels = 2e8;

struct GreyImage {
  int columns = 0;
  int rows = 0;
  std::vector<float> pixels;  ///< From the top; 0 is black, 1 white, and a transparent one NaN.
};

GreyImage decode_png(const std::string& bytes, const std::string& source) {
  png_image png{.version = PNG_IMAGE_VERSION};
  const auto fail = [&](const std::string& cause) {
    png_image_free(&png);
    return InputError(fmt::format("{}: cannot read the PNG image: {}", source, cause));
  };
  if (png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()) == 0)
    throw fail(png.message);
  if (static_cast<double>(png.width) * png.height > kMostPixels)
    throw fail("it has more than 200 million pixels");
  png.format = PNG_FORMAT_RGBA;
  png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  std::vector<std::uint8_t> rgba(std::size_t{4} * png.width * png.height);
  if (png_image_finish_read(&png, nullptr, rgba.data(), 0, nullptr) == 0) throw fail(png.message);
  GreyImage image{static_cast<int>(png.width), static_cast<int>(png.height)};
  image.pixels.reserve(rgba.size() / 4);
  for (std::size_t i = 0; i < rgba.size(); i += 4) {
    image.pixels.push_back(rgba[i + 3] == 255 ? (rgba[i] + rgba[i + 1] + rgba[i + 2]) / 765.0F
                                              : NAN);
  }
  return image;
}

GreyImage decode_pgm(const std::string& bytes, const std::string& source) {
  std::istringstream stream(bytes);
  stream.imbue(std::locale::classic());
  const auto next_number = [&] {
    while ((stream >> std::ws).peek() == '#') stream.ignore(std::ssize(bytes), '\n');
    int value = 0;
    stream >> value;
    return value;
  };
  stream.ignore(2);
  GreyImage image{next_number(), next_number()};
  const int white = next_number();
  if (std::min({image.columns, image.rows, white}) < 1 ||
      static_cast<double>(image.columns) * image.rows > kMostPixels) {
    throw InputError(source + ": the PGM header gives no usable size and depth");
  }
  stream.ignore();
  for (int i = 0; i < image.columns * image.rows; ++i) {
    int value = bytes[1] == '2' ? next_number() : stream.get();
    if (bytes[1] == '5' && white > 255) value = 256 * value + stream.get();
    if (stream.fail())
      throw InputError(fmt::format("{}: the image is cut off in row {} of {}", source,
                                   i / image.columns + 1, image.rows));
    image.pixels.push_back(static_cast<float>(value) / white);
  }
  return image;
}

GreyImage read_image(const std::filesystem::path& path) {
  const std::string bytes = read_bytes(path);
  if (bytes.starts_with("P5") || bytes.starts_with("P2")) return decode_pgm(bytes, path.string());
  if (bytes.starts_with("\x89PNG")) return decode_png(bytes, path.string());
  throw InputError(path.string() + ": neither a PGM nor a PNG image");
}

}  // namespace

OccupancyGrid read_occupancy_map(const std::filesystem::path& path) {
  const YamlNode yaml = YamlNode::parse(read_text(path), path.string());
  const std::vector<double> origin = yaml.at("origin").numbers(3, {-1e8, 1e8});
  const double resolution = yaml.at("resolution").number({1e-3, 10.0});
  const double free_below = yaml.number_or("free_thresh", 0.196, {0.0, 1.0});
  const auto word = [&](const char* key) {
    const std::optional<YamlNode> node = yaml.find(key);
    return node ? lower_case(node->text()) : "";
  };
  const bool negate = word("negate") == "1" || word("negate") == "true";
  const bool raw = word("mode") == "raw";

  const GreyImage image = read_image(path.parent_path() / yaml.at("image").text());
  OccupancyGrid grid{Frame2::at({{origin[0], origin[1]}, origin[2]}), resolution, image.columns,
                     image.rows};
  grid.free.reserve(image.pixels.size());
  for (int row = image.rows - 1; row >= 0; --row) {
    for (const float pixel : std::span(image.pixels).subspan(row * image.columns, image.columns)) {
      // Map savers write unknown ground as grey 205, which their usual threshold of 0.25 calls
      // free.
      const bool unknown = !negate && std::abs(pixel * 255.0F - 205.0F) < 0.5F;
      const double shade = negate ? pixel : 1.0 - pixel;
      grid.free.push_back(!unknown && (raw ? 2.55 * pixel : shade) < free_below ? 1 : 0);
    }
  }
  return grid;
}

}  // namespace wayfield::routes
