#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace wayfield {

struct Tensor {
  std::vector<std::size_t> shape;
  std::vector<float> values;  ///< The last index runs fastest.
};

/// The content of a safetensors file: a header's length, that header in JSON, and the data.
struct Safetensors {
  static constexpr std::size_t kMaxBytes = 64 << 20;

  /// Takes finite 32-bit floats. Throws InputError, with the cause but no file name.
  static Safetensors parse(std::string_view bytes);

  std::map<std::string, std::string> metadata;
  std::map<std::string, Tensor> tensors;
};

}  // namespace wayfield
