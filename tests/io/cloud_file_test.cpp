#include "wayfield/io/cloud_file.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>

#include "support/cloud_forms.hpp"
#include "support/errors.hpp"
#include "support/random.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

Cloud read_as(const std::string& name, const std::string& content) {
  return read_cloud(ScratchFolder().write(name, content));
}

std::vector<float> coordinates_of(const std::string& name, const std::string& content) {
  std::vector<float> values;
  for (const Point& point : read_as(name, content).points)
    values.insert(values.end(), {point.x, point.y, point.z});
  return values;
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

TEST(CloudFile, WhatIsWrittenReadsBack) {
  const ScratchFolder folder;
  folder.write("map.pcd", "an older map");
  for (const Vec3 origin : {Vec3{}, Vec3{500000.0, 5400000.0, 100.0}}) {
    const Cloud cloud{{{1.25F, -2.0F, 3.0F}, {4.0F, 5.0F, 6.5F}}, origin};
    write_pcd(folder.path() / "map.pcd", cloud);
    const Cloud read = read_cloud(folder.path() / "map.pcd");
    ASSERT_EQ(read.points.size(), 2U);
    for (const int i : {0, 1}) {
      const Vec3 error =
          read.origin + to_vec3(read.points[i]) - (origin + to_vec3(cloud.points[i]));
      EXPECT_LT(dot(error, error), 1e-6);
    }
  }
}

/// A spinning lidar's rings on level ground, with intensity, beam and time after x, y and z.
template <class Number>
std::string bare_scan(std::size_t width, int points, bool shuffled) {
  std::string bytes;
  for (int n = 0; n < points; ++n) {
    const int i = shuffled ? n * 389 % points : n;
    const double range = 4.0 + 2.1 * (i % 16);
    const std::array<double, 8> values{range * std::cos(0.01 * i),
                                       range * std::sin(0.01 * i),
                                       -1.8,
                                       0.01 * (i * 37 % 100),
                                       0.0,
                                       1e-5 * i,
                                       1.0 * (i % 16),
                                       700.0};
    for (std::size_t k = 0; k < width; ++k) {
      const auto value = static_cast<Number>(values[k]);
      bytes.append(reinterpret_cast<const char*>(&value), sizeof(value));
    }
  }
  return bytes;
}

TEST(CloudFile, ABinIsReadWithTheWidthThatItsValuesShow) {
  const testing::ScratchFolder folder;
  for (std::size_t width = 3; width <= 8; ++width) {
    for (const bool shuffled : {false, true}) {
      const Cloud cloud =
          read_cloud(folder.write("a.bin", bare_scan<float>(width, 1680, shuffled)));
      EXPECT_EQ(cloud.points.size(), 1680U) << width;
      EXPECT_EQ(cloud.points.back().z, -1.8F) << width;
    }
  }
  const auto refusal = [&](const std::string& bytes) {
    return testing::error_of([&] { read_cloud(folder.write("a.bin", bytes)); });
  };
  EXPECT_THAT(refusal(bare_scan<float>(6, 1680, false).substr(0, 16 * 1001)),
              ::testing::HasSubstr("6 floats a point"));
  EXPECT_THAT(refusal(bare_scan<double>(4, 1680, false)), ::testing::HasSubstr("64 bits"));
}

}  // namespace
}  // namespace wayfield::testing
