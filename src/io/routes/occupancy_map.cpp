#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <charconv>
#include <memory>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/routes/parts.hpp"
#include "io/yaml_node.hpp"

namespace wayfield::routes {
namespace {

/// The grid's size and cells, with its rows still from the top.
struct FreeImage {
  int columns = 0;
  int rows = 0;
  std::vector<std::uint8_t> free;
};

/// Tells from a pixel's shade, 0 for black to 1 for white, whether its ground is free.
struct FreeRule {
  double free_below = 0.0;
  bool negate = false;
  bool raw = false;

  std::uint8_t operator()(float pixel) const {
    // Map savers write unknown ground as grey 205, which their usual threshold of 0.25 calls free.
    const bool unknown = !negate && std::abs(pixel * 255.0F - 205.0F) < 0.5F;
    const double shade = negate ? pixel : 1.0 - pixel;
    return !unknown && (raw ? 2.55 * pixel : shade) < free_below ? 1 : 0;
  }
};

/// Before any room is made for them. The file has room for at most `held` pixels.
FreeImage blank_image(std::size_t columns, std::size_t rows, std::size_t held,
                      const std::string& source) {
  if (columns * rows > limits::kPixels) {
    throw file_error(source, fmt::format("the image has {} by {} pixels, more than {} million",
                                         columns, rows, limits::kPixels / 1'000'000));
  }
  if (columns * rows > held) {
    throw file_error(
        source,
        fmt::format("the image is cut off: it is too short for {} by {} pixels", columns, rows));
  }
  FreeImage image{static_cast<int>(columns), static_cast<int>(rows)};
  image.free.reserve(columns * rows);
  return image;
}

FreeImage decode_png(std::string_view bytes, const FreeRule& is_free, const std::string& source) {
  constexpr std::size_t kMostPerByte = 8 * 1032;  // Pixels of one bit, at deflate's best ratio.
  png_image png{.version = PNG_IMAGE_VERSION};
  const std::unique_ptr<png_image, decltype(&png_image_free)> freed(&png, png_image_free);
  const auto check = [&](int status) {
    if (status == 0)
      throw file_error(source, fmt::format("cannot read the PNG image: {}", +png.message));
  };
  check(png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()));
  FreeImage image = blank_image(png.width, png.height, kMostPerByte * bytes.size(), source);
  png.format = PNG_FORMAT_RGBA;
  png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  std::vector<std::uint8_t> rgba(std::size_t{4} * png.width * png.height);
  check(png_image_finish_read(&png, nullptr, rgba.data(), 0, nullptr));
  for (std::size_t i = 0; i < rgba.size(); i += 4) {
    const bool opaque = rgba[i + 3] == 255;
    image.free.push_back(opaque ? is_free((rgba[i] + rgba[i + 1] + rgba[i + 2]) / 765.0F) : 0);
  }
  return image;
}

/// Takes the next number off a PGM's text. Negative if there is none.
int take_pgm_number(std::string_view& text) {
  const auto skip_to = [&](std::size_t at) { text.remove_prefix(std::min(at, text.size())); };
  while (skip_to(text.find_first_not_of(" \t\r\n")), text.starts_with('#'))
    skip_to(text.find_first_of("\r\n"));
  int value = -1;
  skip_to(std::from_chars(text.begin(), text.end(), value).ptr - text.begin());
  return value;
}

FreeImage decode_pgm(std::string_view bytes, const FreeRule& is_free, const std::string& source) {
  const bool text = bytes[1] == '2';
  bytes.remove_prefix(2);
  const int columns = take_pgm_number(bytes);
  const int rows = take_pgm_number(bytes);
  const int white = take_pgm_number(bytes);
  if (std::min({columns, rows, white}) < 1 || white > 65535 || bytes.empty())
    throw file_error(source, "the PGM header gives no usable size and depth");
  const std::size_t width = text || white > 255 ? 2 : 1;  // Of a pixel, at least.
  if (!text) {
    // One blank ends the header, or two letters if it was written with Windows line ends.
    const bool windows = bytes.starts_with("\r\n") && bytes.size() == width * columns * rows + 2;
    bytes.remove_prefix(windows ? 2 : 1);
  }
  FreeImage image = blank_image(columns, rows, bytes.size() / width, source);
  const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(bytes[at]); };
  for (int i = 0; i < columns * rows; ++i) {
    const int value = text         ? take_pgm_number(bytes)
                      : width == 1 ? byte(i)
                                   : 256 * byte(2 * i) + byte(2 * i + 1);
    if (value < 0 || value > white) {
      throw file_error(source, fmt::format("the image is cut off or damaged in row {} of {}",
                                           i / columns + 1, rows));
    }
    image.free.push_back(is_free(static_cast<float>(value) / white));
  }
  return image;
}

FreeImage read_image(const std::filesystem::path& path, const FreeRule& is_free) {
  const std::string source = path.string();
  std::string bytes = read_bytes(path);
  if (bytes.starts_with("\x89PNG")) return decode_png(bytes, is_free, source);
  if (!bytes.starts_with("P5") && was_saved_by_editor(bytes))
    bytes = decode_text(std::move(bytes), source);
  if (bytes.starts_with("P5") || bytes.starts_with("P2")) return decode_pgm(bytes, is_free, source);
  throw file_error(source, "neither a PGM nor a PNG image");
}

FreeRule read_free_rule(const YamlNode& yaml) {
  constexpr std::array<std::string_view, 3> kModes{"trinary", "scale", "raw"};
  const std::optional<YamlNode> negate = yaml.find("negate");
  const std::optional<YamlNode> mode = yaml.find("mode");
  return {yaml.number_or("free_thresh", 0.196, {0.0, 1.0}), negate && negate->flag(),
          mode && kModes[mode->choice(kModes)] == "raw"};
}

}  // namespace

OccupancyGrid read_occupancy_map(const std::filesystem::path& path) {
  const YamlNode yaml = YamlNode::read(path);
  const std::vector<double> origin = yaml.at("origin").numbers(3, limits::kCoordinates);
  const double resolution = yaml.at("resolution").number({1e-3, 10.0});
  const FreeRule is_free = read_free_rule(yaml);

  const YamlNode name = yaml.at("image");
  const std::filesystem::path file = path.parent_path() / replaced(name.text(), "\\", "/");
  std::error_code absent;
  if (!std::filesystem::is_regular_file(file, absent))
    throw name.error(fmt::format("there is no file '{}'", file.string()));
  FreeImage image = read_image(file, is_free);
  const auto row = [&](int index) { return image.free.begin() + index * image.columns; };
  for (int i = 0; i < image.rows / 2; ++i)
    std::swap_ranges(row(i), row(i + 1), row(image.rows - 1 - i));
  return {Frame2::at({{origin[0], origin[1]}, origin[2]}), resolution, image.columns, image.rows,
          std::move(image.free)};
}

}  // namespace wayfield::routes
