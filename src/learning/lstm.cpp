#include "learning/lstm.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

#include "base/simd.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

using Floats = LstmNetwork::Floats;
using Block = LstmNetwork::Block;

constexpr int kFloats = sizeof(Floats) / sizeof(float);
constexpr int kBlockSize = sizeof(Block) / sizeof(float);

/// 1 / (1 + exp(-x)), to 1e-7.
Floats sigmoid(Floats x) {
  using Bits = std::uint32_t __attribute__((vector_size(sizeof(Floats))));
  constexpr float kLn2 = 0.69314718F;
  constexpr float kRounder = 0x1.8p23F;  // Adding it leaves the nearest integer in the low bits.
  const Floats limit = Floats{} + 20.0F;
  const Floats power = x > limit ? -limit : (x > -limit ? -x : limit);
  const Floats rounded = power * (1.0F / kLn2) + kRounder;
  const Floats rest = power - (rounded - kRounder) * kLn2;
  Floats series = rest * (1.0F / 720) + 1.0F / 120;
  for (const float term : {1.0F / 24, 1.0F / 6, 0.5F, 1.0F, 1.0F}) series = series * rest + term;
  return 1.0F / (1.0F + series * std::bit_cast<Floats>((std::bit_cast<Bits>(rounded) + 127) << 23));
}

Floats hyperbolic_tangent(Floats x) { return 2.0F * sigmoid(2.0F * x) - 1.0F; }

/// Some columns of a layer's input, a row for each sequence.
struct Columns {
  const float* first = nullptr;
  std::ptrdiff_t stride = 0;
  int count = 0;
};

/// Sums one block of weights over `kRows` rows at once, which share each load of a weight.
template <int kRows, class Finish>
void sum_rows(const Block* weights, const std::array<Columns, 2>& input, int row, Finish& finish) {
  Floats sums[kRows][4];
#pragma GCC unroll 12
  for (int i = 0; i < 4 * kRows; ++i) sums[i / 4][i % 4] = weights->parts[i % 4];
  for (const Columns& columns : input) {
    const float* values = columns.first + row * columns.stride;
    for (int column = 0; column < columns.count; ++column) {
      ++weights;
#pragma GCC unroll 12
      for (int i = 0; i < 4 * kRows; ++i) {
        sums[i % kRows][i / kRows] +=
            values[i % kRows * columns.stride + column] * weights->parts[i / kRows];
      }
    }
  }
#pragma GCC unroll 3
  for (int i = 0; i < kRows; ++i)
    finish(row + i, Block{{sums[i][0], sums[i][1], sums[i][2], sums[i][3]}});
}

/// Calls `finish(row, sums)` for each row.
template <class Finish>
void sum_block(const Block* weights, const std::array<Columns, 2>& input, int rows, Finish finish) {
  constexpr int kTogether = 3;  // Their sums fill the registers of AVX2.
  int row = 0;
  for (; row + kTogether <= rows; row += kTogether)
    sum_rows<kTogether>(weights, input, row, finish);
  for (; row < rows; ++row) sum_rows<1>(weights, input, row, finish);
}

void update_cells(const Block& gates, float* cell, float* hidden) {
  Floats memory;
  std::memcpy(&memory, cell, sizeof memory);
  memory = sigmoid(gates.parts[1]) * memory +
           sigmoid(gates.parts[0]) * hyperbolic_tangent(gates.parts[2]);
  const Floats shown = sigmoid(gates.parts[3]) * hyperbolic_tangent(memory);
  std::memcpy(cell, &memory, sizeof memory);
  std::memcpy(hidden, &shown, sizeof shown);
}

const Tensor& tensor_named(const Safetensors& file, const std::string& name, std::size_t rank) {
  const auto found = file.tensors.find(name);
  if (found == file.tensors.end()) throw InputError(fmt::format("tensor '{}' is missing", name));
  if (found->second.shape.size() != rank || found->second.values.empty()) {
    throw InputError(fmt::format("tensor '{}' is empty, or has not {} dimensions", name, rank));
  }
  return found->second;
}

}  // namespace

LstmNetwork::Layer::Layer(const Safetensors& file, const std::string& name, int given,
                          bool recurrent) {
  const Tensor& weight = tensor_named(file, name + ".weight", 2);
  const Tensor& bias = tensor_named(file, name + ".bias", 1);
  const int rows = static_cast<int>(weight.shape[0]);
  width = recurrent ? rows / 4 : rows;
  columns = static_cast<int>(weight.shape[1]);
  inputs = recurrent ? columns - width : columns;
  if ((recurrent && rows % 4 != 0) || std::ssize(bias.values) != rows || inputs < 1 ||
      (given > 0 && inputs != given)) {
    throw InputError(
        fmt::format("layer '{}' is {} by {}, which does not fit its bias or the layer before it",
                    name, rows, columns));
  }
  if (std::max(width, inputs) > kMaxWidth) {
    throw InputError(fmt::format("layer '{}' is wider than {}", name, kMaxWidth));
  }
  const int per_block = recurrent ? kFloats : kBlockSize;
  blocks = (width + per_block - 1) / per_block;
  weights.resize(static_cast<std::size_t>(blocks) * (columns + 1));
  for (int row = 0; row < rows; ++row) {
    const int unit = row % width;
    const int part = recurrent ? row / width : unit % kBlockSize / kFloats;
    const int first = unit / per_block * (columns + 1);
    for (int column = 0; column <= columns; ++column) {
      weights[first + column].parts[part][unit % kFloats] =
          column == 0 ? bias.values[row] : weight.values[row * columns + column - 1];
    }
  }
}

LstmNetwork::LstmNetwork(const Safetensors& file) {
  int width = 0;
  for (int i = 0; i < kMaxLayers; ++i) {
    const std::string name = fmt::format("lstm{}", i);
    if (i > 0 && !file.tensors.contains(name + ".weight")) break;
    width = recurrent_.emplace_back(file, name, width, true).width;
    stride_ = std::max(stride_, recurrent_.back().blocks * kFloats);
  }
  dense_ = Layer(file, "dense", width, false);
  output_ = Layer(file, "output", dense_.width, false);
  stride_ = std::max({stride_, dense_.blocks * kBlockSize, output_.blocks * kBlockSize});
  if (file.tensors.size() != 2 * (recurrent_.size() + 2)) {
    throw InputError(fmt::format(
        "it has tensors besides those of up to {} LSTM layers, 'dense' and 'output'", kMaxLayers));
  }
}

LstmNetwork::Scratch::Scratch(const LstmNetwork& network)
    : next(static_cast<std::size_t>(kMaxBatch) * network.stride_), outputs(next) {
  hidden.assign(network.recurrent_.size(), next);
  cell = hidden;
}

void LstmNetwork::run(std::span<const float> sequences, int steps, std::span<float> results,
                      Scratch& scratch) const {
  const int length = steps * inputs();
  const int rows = std::min(static_cast<int>(sequences.size()) / length, kMaxBatch);
  const auto advance = [&](std::size_t index, Columns input) {
    const Layer& layer = recurrent_[index];
    std::vector<float>& hidden = scratch.hidden[index];
    for (int block = 0, at = 0; block < layer.blocks; ++block, at += layer.columns + 1) {
      sum_block(&layer.weights[at], {input, {hidden.data(), stride_, layer.width}}, rows,
                [&](int row, const Block& gates) {
                  const int first = row * stride_ + block * kFloats;
                  update_cells(gates, &scratch.cell[index][first], &scratch.next[first]);
                });
    }
    hidden.swap(scratch.next);
    return Columns{hidden.data(), stride_, layer.width};
  };
  const auto apply = [&](const Layer& layer, Columns input, std::vector<float>& output) {
    for (int block = 0, at = 0; block < layer.blocks; ++block, at += layer.columns + 1) {
      sum_block(&layer.weights[at], {input, {}}, rows, [&](int row, const Block& sums) {
        std::memcpy(&output[row * stride_ + block * kBlockSize], &sums, sizeof sums);
      });
    }
    return Columns{output.data(), stride_, layer.width};
  };

  for (std::size_t i = 0; i < recurrent_.size(); ++i) {
    std::fill_n(scratch.hidden[i].begin(), rows * stride_, 0.0F);
    std::fill_n(scratch.cell[i].begin(), rows * stride_, 0.0F);
  }
  simd::dispatch([&] {
    Columns state;
    for (int at = 0; at < length; at += inputs()) {
      state = {sequences.data() + at, length, inputs()};
      for (std::size_t i = 0; i < recurrent_.size(); ++i) state = advance(i, state);
    }
    state = apply(dense_, state, scratch.next);
    for (int i = 0; i < rows * stride_; ++i) scratch.next[i] = std::max(scratch.next[i], 0.0F);
    apply(output_, state, scratch.outputs);
  });
  for (std::ptrdiff_t row = 0; row < rows; ++row) {
    std::copy_n(&scratch.outputs[row * stride_], outputs(), &results[row * outputs()]);
  }
}

}  // namespace wayfield
