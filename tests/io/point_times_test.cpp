#include "io/clouds/point_times.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "io/clouds/records.hpp"
#include "support/cloud_forms.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield::testing {
namespace {

using ::testing::FloatNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;

auto are_seconds(const std::vector<float>& seconds) { return Pointwise(FloatNear(1e-5F), seconds); }

TEST(PointTimes, AreKnownByTheirFieldsName) {
  for (const char* name : {"t", "Time", "timestamp", "time_stamp", "offset_time", "scalar_Time"})
    EXPECT_TRUE(names_point_times(name)) << name;
  for (const char* name : {"", "_", "intensity", "offset", "time_of_flight", "lifetime", "ns"})
    EXPECT_FALSE(names_point_times(name)) << name;
}

TEST(PointTimes, ComeInAnyUnitAndFromAnyOrigin) {
  for (const double stamp : {1.7e9, 42.0}) {
    for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
      for (const double zero : {0.0, stamp}) {
        for (const float first : {0.0F, -0.05F, -0.1F}) {
          const std::vector seconds{first, first + 0.03F, first + 0.1F};
          std::vector<double> values(seconds.begin(), seconds.end());
          for (double& value : values) value = (zero + value) / unit;
          EXPECT_THAT(settle_point_times(values, stamp).seconds, are_seconds(seconds))
              << stamp << ' ' << unit << ' ' << zero;
        }
      }
    }
  }
}

TEST(PointTimes, OfAnotherClockStartAtTheStamp) {
  const PointTimes times = settle_point_times(std::array{500.0, 500.04, 500.1}, 1.7e9);
  EXPECT_THAT(times.seconds, are_seconds({0.0F, 0.04F, 0.1F}));
  EXPECT_THAT(times.note, HasSubstr("another clock"));
}

TEST(PointTimes, ThatMakeNoSenseAreNotUsed) {
  const double nan = std::nan("");
  for (const std::array<double, 3>& values : {std::array{0.0, 0.0, 0.0},
                                              {nan, nan, nan},
                                              {0.0, 0.5, 1.0},
                                              {0.0, 1e12, 1e300},
                                              {1.7e9, 1.7e9, 1.7e9 + 128.0},
                                              {1.7e9, 1.7e9 + 50.0, 1.7e9 + 100.0}}) {
    const PointTimes times = settle_point_times(values, 1.7e9);
    EXPECT_TRUE(times.seconds.empty()) << values[2];
    EXPECT_THAT(times.note, HasSubstr("not used"));
  }
}

TEST(PointTimes, AreReadFromEveryFormOfFile) {
  const std::string layout = "FIELDS x y z timestamp\nSIZE 4 4 4 8\nTYPE F F F F";
  const std::string ply =
      " 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
      "property double Time\nend_header\n";
  // The second point is invalid, and so its time counts for nothing.
  const std::string text = "1 1 1 900.0\n0 0 0 0\n1 1 1 900.04\n1 1 1 900.1\n";
  const std::string one = raw_bytes(1.0F, 1.0F, 1.0F);
  const std::string binary = one + raw_bytes(900.0, 0.0F, 0.0F, 0.0F, 0.0) + one +
                             raw_bytes(900.04) + one + raw_bytes(900.1);
  const std::string axis = raw_bytes(1.0F, 0.0F, 1.0F, 1.0F);
  const std::string packed = lzf_block(axis + axis + axis + raw_bytes(900.0, 0.0, 900.04, 900.1));
  const ScratchFolder folder;
  const std::array contents{pcd_of(layout, 4, "ascii", text), pcd_of(layout, 4, "binary", binary),
                            pcd_of(layout, 4, "binary_compressed", packed),
                            "ply\nformat ascii" + ply + text,
                            "ply\nformat binary_little_endian" + ply + binary};
  for (const std::string& content : contents) {
    const CloudFile file = read_cloud_file(folder.write("cloud", content));
    EXPECT_THAT(file.cloud.times, are_seconds({-0.1F, 0.0F, -0.06F, 0.0F})) << content;
    EXPECT_EQ(file.instant, 900.1);
  }
}

}  // namespace
}  // namespace wayfield::testing
