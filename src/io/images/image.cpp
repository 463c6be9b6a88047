#include "io/images/image.hpp"

#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <memory>

#include "io/file.hpp"

namespace wayfield::images {
namespace {

/// libpng would apply them, and so change the stored values.
std::string without_colour_chunks(std::string_view png) {
  constexpr auto kColourChunks =
      std::to_array<std::string_view>({"gAMA", "cHRM", "sRGB", "iCCP", "cICP"});
  constexpr std::size_t kSignature = 8;
  constexpr std::size_t kChunkFrame = 12;  // Its length, type and checksum.
  std::string kept(png.substr(0, kSignature));
  png.remove_prefix(kept.size());
  while (png.size() >= kChunkFrame) {
    const std::string_view chunk =
        png.substr(0, kChunkFrame + png_get_uint_32(reinterpret_cast<png_const_bytep>(png.data())));
    if (std::ranges::count(kColourChunks, chunk.substr(4, 4)) == 0) kept += chunk;
    png.remove_prefix(chunk.size());
  }
  return kept;
}

Mask decode_png(std::string_view bytes, const ShadeTest& test, const std::string& source) {
  constexpr std::size_t kMostPerByte = 8 * 1032;  // Pixels of one bit, at deflate's best ratio.
  png_image png{.version = PNG_IMAGE_VERSION};
  const std::unique_ptr<png_image, decltype(&png_image_free)> freed(&png, png_image_free);
  const auto check = [&](int status) {
    if (status == 0)
      throw file_error(source, fmt::format("cannot read the PNG image: {}", +png.message));
  };
  const std::string plain = without_colour_chunks(bytes);
  check(png_image_begin_read_from_memory(&png, plain.data(), plain.size()));
  Mask image = Mask::blank(png.width, png.height, kMostPerByte * bytes.size(), source);
  png.format = PNG_FORMAT_RGBA;
  png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  std::vector<std::uint8_t> rgba(std::size_t{4} * png.width * png.height);
  check(png_image_finish_read(&png, nullptr, rgba.data(), 0, nullptr));
  for (std::size_t i = 0; i < rgba.size(); i += 4) {
    const bool opaque = rgba[i + 3] == 255;
    image.chosen[i / 4] = opaque && test((rgba[i] + rgba[i + 1] + rgba[i + 2]) / 765.0F) ? 1 : 0;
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

Mask decode_pgm(std::string_view bytes, const ShadeTest& test, const std::string& source) {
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
  Mask image = Mask::blank(columns, rows, bytes.size() / width, source);
  const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(bytes[at]); };
  for (int i = 0; i < columns * rows; ++i) {
    const int value = text         ? take_pgm_number(bytes)
                      : width == 1 ? byte(i)
                                   : 256 * byte(2 * i) + byte(2 * i + 1);
    if (value < 0 || value > white) {
      throw file_error(source, fmt::format("the image is cut off or damaged in row {} of {}",
                                           i / columns + 1, rows));
    }
    image.chosen[i] = test(static_cast<float>(value) / white) ? 1 : 0;
  }
  return image;
}

}  // namespace

Mask Mask::blank(std::size_t columns, std::size_t rows, std::size_t held,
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
  Mask image{static_cast<int>(columns), static_cast<int>(rows)};
  image.chosen.resize(columns * rows);
  return image;
}

Mask read_mask(const std::filesystem::path& path, const ShadeTest& test) {
  const std::string source = path.string();
  std::string bytes = read_bytes(path);
  if (bytes.starts_with("\x89PNG")) return decode_png(bytes, test, source);
  if (bytes.starts_with("BM")) return decode_bmp(bytes, test, source);
  if (!bytes.starts_with("P5") && was_saved_by_editor(bytes))
    bytes = decode_text(std::move(bytes), source);
  if (bytes.starts_with("P5") || bytes.starts_with("P2")) return decode_pgm(bytes, test, source);
  throw file_error(source, "not a PGM, PNG or BMP image");
}

}  // namespace wayfield::images
