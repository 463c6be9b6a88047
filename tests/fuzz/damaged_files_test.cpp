#include <gtest/gtest.h>

#include "fuzz/readers.hpp"

namespace wayfield::testing {
namespace {

class EveryReader : public ::testing::TestWithParam<Reader> {
 protected:
  ScratchFolder folder;
};

TEST_P(EveryReader, TakesItsSamples) {
  for (const std::string& sample : GetParam().samples())
    EXPECT_NO_THROW(GetParam().read(sample, folder)) << sample;
}

TEST_P(EveryReader, ReadsOrRefusesDamagedSamplesAndNothingWorse) {
  constexpr unsigned kTries = 150;
  const std::vector<std::string> samples = GetParam().samples();
  unsigned accepted = 0;
  for (unsigned seed = 0; seed < kTries; ++seed) {
    const std::string input = damaged(samples[seed % samples.size()], seed);
    EXPECT_NO_THROW(accepted += is_accepted(GetParam(), input, folder) ? 1 : 0) << input;
  }
  EXPECT_GT(accepted, 0U);
  EXPECT_LT(accepted, kTries);
}

INSTANTIATE_TEST_SUITE_P(Files, EveryReader,
                         ::testing::ValuesIn(readers().begin(), readers().end()),
                         [](const auto& test) { return std::string(test.param.name); });

}  // namespace
}  // namespace wayfield::testing
