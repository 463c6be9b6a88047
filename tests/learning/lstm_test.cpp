#include "learning/lstm.hpp"

#include <gmock/gmock.h>

#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/random.hpp"

namespace wayfield {
namespace {

using Numbers = std::vector<double>;

/// `widths` are those of the input, each LSTM layer, the dense layer and the output.
Safetensors random_network(const std::vector<std::size_t>& widths, testing::Random& random) {
  Safetensors file;
  for (std::size_t i = 1; i < widths.size(); ++i) {
    const bool recurrent = i + 2 < widths.size();
    const std::string name =
        recurrent ? "lstm" + std::to_string(i - 1) : (i + 1 < widths.size() ? "dense" : "output");
    const std::size_t rows = recurrent ? 4 * widths[i] : widths[i];
    const std::size_t columns = widths[i - 1] + (recurrent ? widths[i] : 0);
    const double reach = 4.0 / std::sqrt(columns);
    Tensor& weight =
        file.tensors[name + ".weight"] = {{rows, columns}, std::vector<float>(rows * columns)};
    Tensor& bias = file.tensors[name + ".bias"] = {{rows}, std::vector<float>(rows)};
    for (Tensor* tensor : {&weight, &bias}) {
      for (float& value : tensor->values) value = static_cast<float>(random.uniform(-reach, reach));
    }
  }
  return file;
}

Numbers affine(const Safetensors& file, const std::string& name, const Numbers& input) {
  const std::vector<float>& bias = file.tensors.at(name + ".bias").values;
  const float* weight = file.tensors.at(name + ".weight").values.data();
  Numbers sums(bias.begin(), bias.end());
  for (double& sum : sums) {
    for (const double value : input) sum += *weight++ * value;
  }
  return sums;
}

/// The textbook's equations, in double precision.
Numbers plain_outputs(const Safetensors& file, std::vector<Numbers> sequence) {
  const auto logistic = [](double x) { return 1.0 / (1.0 + std::exp(-x)); };
  for (std::size_t layer = 0; layer + 2 < file.tensors.size() / 2; ++layer) {
    const std::string name = "lstm" + std::to_string(layer);
    const std::size_t width = file.tensors.at(name + ".bias").values.size() / 4;
    Numbers hidden(width);
    Numbers cell(width);
    for (Numbers& step : sequence) {
      step.insert(step.end(), hidden.begin(), hidden.end());
      const Numbers gates = affine(file, name, step);
      for (std::size_t i = 0; i < width; ++i) {
        cell[i] = logistic(gates[width + i]) * cell[i] +
                  logistic(gates[i]) * std::tanh(gates[2 * width + i]);
        hidden[i] = logistic(gates[3 * width + i]) * std::tanh(cell[i]);
      }
      step = hidden;
    }
  }
  Numbers dense = affine(file, "dense", sequence.back());
  for (double& value : dense) value = std::max(value, 0.0);
  return affine(file, "output", dense);
}

TEST(Lstm, MatchesThePlainEquationsAtAnySize) {
  constexpr int kSteps = 4;
  constexpr int kRows = 5;
  testing::Random random(1);
  for (const std::vector<std::size_t>& widths :
       {std::vector<std::size_t>{1, 1, 1, 1}, {3, 9, 17, 5, 33, 35}, {13, 256, 256, 128, 34}}) {
    const Safetensors file = random_network(widths, random);
    const LstmNetwork network(file);
    LstmNetwork::Scratch scratch(network);
    std::vector<float> inputs(widths.front() * kSteps * kRows);
    for (float& input : inputs) input = static_cast<float>(random.normal());
    inputs[0] = 1e4F;  // Saturates the gates.
    std::vector<float> outputs(widths.back() * kRows);
    network.run(inputs, kSteps, outputs, scratch);  // What this leaves behind must not matter.
    EXPECT_EQ(testing::allocations_in([&] { network.run(inputs, kSteps, outputs, scratch); }), 0U);
    auto input = inputs.begin();
    auto output = outputs.begin();
    for (int row = 0; row < kRows; ++row) {
      std::vector<Numbers> sequence;
      for (int i = 0; i < kSteps; ++i, input += network.inputs())
        sequence.emplace_back(input, input + network.inputs());
      for (const double expected : plain_outputs(file, sequence))
        EXPECT_NEAR(*output++, expected, 1e-5);
    }
  }
}

TEST(Lstm, RefusesLayersThatDoNotFit) {
  testing::Random random(2);
  const auto error_with = [&](const std::string& name, const Tensor& tensor) {
    Safetensors file = random_network({2, 3, 4, 5}, random);
    file.tensors[name] = tensor;
    return testing::error_of([&] { return LstmNetwork(file); });
  };
  using ::testing::HasSubstr;
  EXPECT_THAT(error_with("dense.weight", {{4, 2}, std::vector<float>(8)}), HasSubstr("4 by 2"));
  EXPECT_THAT(error_with("lstm0.bias", {{1}, {0.0F}}), HasSubstr("does not fit its bias"));
  EXPECT_THAT(error_with("lstm0.weight", {{0, 5}, {}}), HasSubstr("empty"));
  EXPECT_THAT(error_with("lstm1.weight", {{1, 1}, {0.0F}}), HasSubstr("'lstm1.bias' is missing"));
  EXPECT_THAT(error_with("norm.weight", {{1}, {0.0F}}), HasSubstr("besides"));
}

/// With the data 1.0 and -2.0.
std::string safetensors_with(const std::string& header) {
  std::string length(8, '\0');
  length[0] = static_cast<char>(header.size());
  return length + header + std::string("\0\0\x80\x3F\0\0\0\xC0", 8);
}

TEST(Safetensors, ReadsTensorsAndSaysWhatIsWrong) {
  const std::string good = safetensors_with(
      R"({"__metadata__":{"a":"x\"y"}, "w":{"dtype":"F32","shape":[1, 2],"data_offsets":[0,8]}}  )");
  EXPECT_THAT(Safetensors::parse(good).tensors.at("w").values, ::testing::ElementsAre(1.0F, -2.0F));
  const auto error_in = [](const std::string& bytes) {
    return testing::error_of([&] { Safetensors::parse(bytes); });
  };
  for (std::size_t size = 0; size < good.size(); ++size)
    EXPECT_NE(error_in(good.substr(0, size)), "no error");
  for (const auto& [tensor, cause] :
       {std::pair{R"("dtype":"F16","shape":[4],"data_offsets":[0,8]}})", "save it as F32"},
        {R"("dtype":"F32","shape":[3],"data_offsets":[0,12]}})", "cut off"},
        {R"("dtype":"F32","shape":[4611686018427387906],"data_offsets":[0,8]}})", "shape"},
        {R"("dtype":"F32","shape":[-2],"data_offsets":[0,8]}})", "whole number"},
        {R"("dtype":"F32","shape":[2]}})", "data_offsets"},
        {R"("dtype":"F32\)", "damaged"}}) {
    EXPECT_THAT(error_in(safetensors_with(std::string(R"({"w":{)") + tensor)),
                ::testing::HasSubstr(cause));
  }
  std::string infinite = good;
  infinite[good.size() - 5] = '\x7F';
  EXPECT_THAT(error_in(infinite), ::testing::HasSubstr("not finite"));
}

}  // namespace
}  // namespace wayfield
