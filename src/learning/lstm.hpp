#pragma once

#include <array>
#include <span>
#include <vector>

#include "learning/safetensors.hpp"

namespace wayfield {

/// LSTM layers over a sequence, then a dense layer with ReLU and a linear one on the last state.
class LstmNetwork {
 public:
  static constexpr int kMaxLayers = 4;
  static constexpr int kMaxWidth = 512;
  static constexpr int kMaxBatch = 48;

  /// The memory of one `run`, a row for each sequence.
  struct Scratch {
    explicit Scratch(const LstmNetwork& network);

    std::vector<std::vector<float>> hidden;
    std::vector<std::vector<float>> cell;
    std::vector<float> next;
    std::vector<float> outputs;
  };

  /// From the `weight` and `bias` of `lstm0`, `lstm1`, ..., `dense` and `output`. An LSTM layer's
  /// rows are its input, forget, cell and output gates; its columns are its inputs, then its own
  /// state. Throws InputError.
  explicit LstmNetwork(const Safetensors& file);

  int inputs() const { return recurrent_.front().inputs; }
  int outputs() const { return output_.width; }

  /// Takes up to `kMaxBatch` sequences one after another, each `steps` times `inputs()` numbers,
  /// and writes `outputs()` numbers for each. Does not allocate.
  void run(std::span<const float> sequences, int steps, std::span<float> results,
           Scratch& scratch) const;

  using Floats = float __attribute__((vector_size(32), aligned(32)));
  /// The sums that are worked out together: the gates of 8 LSTM cells, or 32 plain neurons.
  struct Block {
    Floats parts[4] = {};
  };

 private:
  struct Layer {
    Layer() = default;
    /// `given` is the number of inputs; zero takes it from the file.
    Layer(const Safetensors& file, const std::string& name, int given, bool recurrent);

    int inputs = 0;
    int width = 0;
    int columns = 0;
    int blocks = 0;
    std::vector<Block> weights;  ///< For each block: the bias, then each column.
  };

  std::vector<Layer> recurrent_;
  Layer dense_;
  Layer output_;
  int stride_ = 0;  ///< Of the rows of a Scratch.
};

}  // namespace wayfield
