#include "wayfield/io/cloud_file.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>

#include "support/errors.hpp"
#include "support/random.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

template <class... Numbers>
std::string raw_bytes(Numbers... numbers) {
  return (std::string(reinterpret_cast<const char*>(&numbers), sizeof numbers) + ...);
}

Cloud read_as(const std::string& name, const std::string& content) {
  return read_cloud(ScratchFolder().write(name, content));
}

std::vector<float> coordinates_of(const std::string& name, const std::string& content) {
  std::vector<float> values;
  for (const Point& point : read_as(name, content).points)
    values.insert(values.end(), {point.x, point.y, point.z});
  return values;
}

std::string pcd_of(std::string_view layout, std::size_t points, std::string_view encoding,
                   const std::string& data) {
  return fmt::format("# .PCD v0.7\nVERSION 0.7\n{}\nWIDTH {}\nHEIGHT 1\nPOINTS {}\nDATA {}\n",
                     layout, points, points, encoding) +
         data;
}

/// As runs of literal bytes, which is valid LZF.
std::string lzf_block(const std::string& data) {
  std::string packed;
  for (std::size_t i = 0; i < data.size(); i += 32) {
    packed += static_cast<char>(data.substr(i, 32).size() - 1) + data.substr(i, 32);
  }
  return raw_bytes(static_cast<std::uint32_t>(packed.size()),
                   static_cast<std::uint32_t>(data.size())) +
         packed;
}

constexpr std::string_view kFloatLayout = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1";
constexpr std::string_view kMixedLayout =
    "FIELDS ring z _ Y x\nSIZE 1 8 1 2 4\nTYPE U F U I F\nCOUNT 1 1 3 1 1";

/// Every form holds the points (1, -2, 3) and (4, 5, 6.5).
std::vector<std::pair<std::string, std::string>> cloud_forms() {
  const std::int16_t minus_two = -2;
  const std::int16_t five = 5;
  const std::string ply =
      "element tag 1\nproperty list uchar int ids\nelement vertex 2\nproperty double z\nproperty "
      "float x\nproperty short y\nend_header\n";
  const auto big = [](auto number) {
    std::string bytes = raw_bytes(number);
    std::ranges::reverse(bytes);
    return bytes;
  };
  return {
      {"kitti.bin", raw_bytes(1.0F, -2.0F, 3.0F, 0.5F, 4.0F, 5.0F, 6.5F, 0.5F)},
      {"nuscenes.pcd.bin", raw_bytes(1.0F, -2.0F, 3.0F, 9.0F, 0.0F, 4.0F, 5.0F, 6.5F, 9.0F, 1.0F)},
      {"text.pcd", pcd_of(kMixedLayout, 2, "ascii", "7 3 0 0 0 -2 1\r\n\n7\t6.5e0 0 0 0 +5 4")},
      {"marked.PCD", "\xEF\xBB\xBF" + pcd_of(kFloatLayout, 2, "ASCII", "1 -2 3\n4 5 6.5\n")},
      {"binary.pcd", pcd_of(kMixedLayout, 2, "binary",
                            raw_bytes('r', 3.0, 'a', 'b', 'c', minus_two, 1.0F, 'r', 6.5, 'a', 'b',
                                      'c', five, 4.0F))},
      {"packed.pcd", pcd_of(kMixedLayout, 2, "binary_compressed",
                            lzf_block("rr" + raw_bytes(3.0, 6.5) + "abcabc" +
                                      raw_bytes(minus_two, five, 1.0F, 4.0F)))},
      {"organised.pcd", "FIELDS x y z\nWIDTH 1\nHEIGHT 2\nDATA ascii\n1 -2 3\n4 5 6.5\n"},
      {"no-width.pcd", "FIELDS x y z\nWIDTH 0\nHEIGHT 0\nPOINTS 2\nDATA ascii\n1 -2 3\n4 5 6.5\n"},
      {"text.ply", "ply\r\nformat ascii 1.0\r\ncomment any\r\n" + ply + "2 8 9\n3 1 -2\n6.5 4 5\n"},
      {"little.ply", "ply\nformat binary_little_endian 1.0\n" + ply +
                         raw_bytes('\1', 8, 3.0, 1.0F, minus_two, 6.5, 4.0F, five)},
      {"big.ply", "ply\nformat binary_big_endian 1.0\n" + ply + '\0' + big(3.0) + big(1.0F) +
                      big(minus_two) + big(6.5) + big(4.0F) + big(five)},
  };
}

TEST(CloudFile, EveryFormGivesTheSamePoints) {
  for (const auto& [name, content] : cloud_forms()) {
    EXPECT_THAT(coordinates_of(name, content), ElementsAre(1, -2, 3, 4, 5, 6.5)) << name;
  }
}

TEST(CloudFile, KnowsNuScenesByItsBeamNumbersUnderAnyName) {
  std::string content;
  for (int i = 0; i < 16; ++i) content += raw_bytes(1.5F, 2.5F, 3.5F, 9.0F, static_cast<float>(i));
  EXPECT_EQ(read_as("renamed.bin", content).points.size(), 16U);
}

TEST(CloudFile, KeepsInvalidPointsInPlaceAndUtmCoordinatesExact) {
  const Cloud cloud = read_as(
      "utm.pcd", pcd_of(kFloatLayout, 4, "ascii",
                        "nan nan nan\n512700 5403547 300\n0 0 0\n512743.217 5403501.003 295.5\n"));
  ASSERT_EQ(cloud.points.size(), 4U);
  EXPECT_TRUE(std::isnan(cloud.points[0].x));
  EXPECT_NE(cloud.points[1].z, 0.0F);
  EXPECT_EQ(cloud.points[2].y, 0.0F);
  EXPECT_NEAR(cloud.origin.x + cloud.points[3].x, 512743.217, 1e-5);
  EXPECT_NEAR(cloud.origin.y + cloud.points[3].y, 5403501.003, 1e-5);
}

TEST(CloudFile, BadFilesAreRefusedWithTheirCause) {
  const std::string point = raw_bytes(1.0F, 2.0F, 3.0F);
  const std::vector<std::array<std::string, 3>> cases{{
      {"a.bin", "", "empty"},
      {"a.bin", point, "cut off"},
      {"a.txt", "hello", "not a point cloud"},
      {"a.pcd", "VERSION 0.7\nFIELDS x y z\n", "no DATA line"},
      {"a.pcd", pcd_of(kFloatLayout, 0, "ascii", ""), "empty"},
      {"a.pcd", pcd_of(kFloatLayout, 4000000000, "binary", point), "claims 4000000000 points"},
      {"a.pcd", pcd_of(kFloatLayout, 4000000000, "ascii", "1 2 3\n"), "claims 4000000000 points"},
      {"a.pcd",
       pcd_of(kFloatLayout, 300000000, "binary_compressed", raw_bytes(4U, 3600000000U, 0U)),
       "claims 300000000 points"},
      {"a.pcd", pcd_of(kFloatLayout, 1, "ascii", "1 2,5 3\n"), ":11: '2,5' is not a number"},
      {"a.pcd", pcd_of(kFloatLayout, 1, "ascii", "1 2 3\n4 5 6\n"), "more points"},
      {"a.pcd", pcd_of("FIELDS x y", 1, "binary", point), "no field 'z'"},
      {"a.pcd", pcd_of("FIELDS x y z\nSIZE 4 4", 1, "binary", point), "one entry for each"},
      {"a.ply",
       "ply\nformat binary_little_endian 1.0\nelement vertex 99999999\nproperty float x\nproperty "
       "float y\nproperty float z\nend_header\n" +
           point,
       "claims 99999999 points"},
  }};
  for (const std::array<std::string, 3>& bad : cases) {
    EXPECT_THAT(error_of([&] { read_as(bad[0], bad[1]); }),
                AllOf(HasSubstr(bad[0]), HasSubstr(bad[2])));
  }
}

TEST(CloudFile, DamagedFilesAreReadOrRefusedAndNothingWorse) {
  Random random(1);
  int refused = 0;
  for (const auto& form : cloud_forms()) {
    for (int trial = 0; trial < 150; ++trial) {
      std::string content = form.second;
      const int place = random.integer(0, static_cast<int>(content.size()) - 1);
      content[place] =
          static_cast<char>(trial % 2 == 0 ? random.integer(0, 255) : random.integer('0', '9'));
      if (trial % 3 == 0) content.resize(place);
      refused += error_of([&] { read_as(form.first, content); }) == "no error" ? 0 : 1;
    }
  }
  EXPECT_GT(refused, 500);
}

}  // namespace
}  // namespace wayfield::testing
