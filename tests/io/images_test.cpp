#include <gmock/gmock.h>

#include "io/images/image.hpp"
#include "support/bitmaps.hpp"
#include "support/errors.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using namespace std::string_literals;

std::vector<std::uint8_t> pixels_above(float least, const std::string& bytes) {
  return images::read_mask(ScratchFolder().write("image", bytes),
                           [&](float shade) { return shade > least; })
      .chosen;
}

std::string big_endian(std::uint32_t value) {
  const std::string bytes = little_endian(value);
  return {bytes.rbegin(), bytes.rend()};
}

std::string png_chunk(const std::string& type, const std::string& data) {
  std::uint32_t crc = ~0U;
  for (const unsigned char byte : type + data) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (crc & 1) * 0xEDB88320;
  }
  return big_endian(data.size()) + type + data + big_endian(~crc);
}

TEST(MapImage, KeepsItsStoredValuesWhateverItsGamma) {
  for (const std::uint32_t gamma : {100000U, 45455U, 20000U}) {
    // One uncompressed row: no filter, then the greys 205 and 254.
    const std::string png =
        "\x89PNG\r\n\x1A\n" + png_chunk("IHDR", big_endian(2) + big_endian(1) + "\x08\0\0\0\0"s) +
        png_chunk("gAMA", big_endian(gamma)) +
        png_chunk("IDAT", "\x78\x01\x01\x03\0\xFC\xFF\0\xCD\xFE\x02\x9B\x01\xCC"s) +
        png_chunk("IEND", "");
    EXPECT_THAT(pixels_above(204.5F / 255, png), ElementsAre(1, 1)) << gamma;
    EXPECT_THAT(pixels_above(205.5F / 255, png), ElementsAre(0, 1)) << gamma;
  }
}

TEST(MapImage, IsTheSameInEveryFormOfBmp) {
  const std::string palette = two_colours();
  const std::string colours = std::string(3, '\0') + std::string(6, '\xFF') + std::string(3, '\0') +
                              std::string(3, '\xFF') + std::string(9, '\0');
  const std::string masks = little_endian(0xF800) + little_endian(0x7E0) + little_endian(0x1F);
  for (const std::string& bmp :
       {bmp_file(3, 2, 8, 0, palette, "\0\1\1\0\1\0\0\0"s),
        bmp_file(3, -2, 8, 0, palette, "\1\0\0\0\0\1\1\0"s),
        bmp_file(3, 2, 1, 0, palette, "\x60\0\0\0\x80\0\0\0"s),
        bmp_file(3, 2, 4, 0, palette, "\x01\x10\0\0\x10\0\0\0"s),
        bmp_file(3, 2, 8, 1, palette, "\0\3\0\1\1\0\0\0\1\1\3\0\0\1"s),
        bmp_file(3, 2, 4, 2, palette, "\0\2\1\0\2\x11\0\0\2\x10\0\1"s),
        bmp_file(3, 2, 16, 3, masks, "\0\0\xFF\xFF\xFF\xFF\0\0\xFF\xFF\0\0\0\0\0\0"s),
        bmp_file(3, 2, 24, 0, "", colours)}) {
    EXPECT_THAT(pixels_above(0.9F, bmp), ElementsAre(1, 0, 0, 0, 1, 1));
  }
}

TEST(MapImage, RefusesABrokenBmpWithTheCause) {
  const auto refusal = [](const std::string& bmp) {
    return error_of([&] { pixels_above(0.5F, bmp); });
  };
  EXPECT_THAT(refusal(bmp_file(3, 2, 8, 0, two_colours(), "\0\1\1\0\1\0"s)), HasSubstr("cut off"));
  EXPECT_THAT(refusal(bmp_file(1, 1, 8, 0, two_colours(), "\7\0\0\0"s)), HasSubstr("no colour 7"));
  EXPECT_THAT(refusal(bmp_file(1, 1, 24, 4, "", "jpeg")), HasSubstr("compression 4"));
  EXPECT_THAT(refusal(bmp_file(1 << 30, 1 << 30, 8, 1, two_colours(), "\0\1"s)),
              HasSubstr("400 million"));
}

}  // namespace
}  // namespace wayfield::testing
