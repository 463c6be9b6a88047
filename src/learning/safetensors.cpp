#include "learning/safetensors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

static_assert(std::endian::native == std::endian::little);

/// The little of JSON that a header has: objects, strings, and lists of whole numbers.
class HeaderReader {
 public:
  explicit HeaderReader(std::string_view text) : text_(text) {}

  /// Calls `read_value` with each key of an object.
  template <class ReadValue>
  void object(ReadValue read_value) {
    sequence('{', '}', [&] {
      const std::string key = string();
      expect(':');
      read_value(key);
    });
  }

  /// Escapes stay as they are written.
  std::string string() {
    expect('"');
    const std::size_t begin = at_;
    while (at_ < text_.size() && text_[at_] != '"') at_ += text_[at_] == '\\' ? 2 : 1;
    expect('"');
    return std::string(text_.substr(begin, at_ - 1 - begin));
  }

  std::vector<std::size_t> sizes() {
    std::vector<std::size_t> result;
    sequence('[', ']', [&] {
      skip_blanks();
      const auto [end, error] =
          std::from_chars(text_.data() + at_, text_.data() + text_.size(), result.emplace_back());
      if (error != std::errc{}) throw broken("a whole number");
      at_ = end - text_.data();
    });
    return result;
  }

  InputError broken(std::string_view expected) const {
    return InputError(
        fmt::format("the header is damaged: expected {} at byte {}", expected, at_ + 8));
  }

 private:
  template <class ReadItem>
  void sequence(char open, char close, ReadItem read_item) {
    expect(open);
    if (take(close)) return;
    for (bool more = true; more; more = take(',')) read_item();
    expect(close);
  }

  void skip_blanks() { at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size()); }

  bool take(char letter) {
    skip_blanks();
    if (at_ == text_.size() || text_[at_] != letter) return false;
    ++at_;
    return true;
  }

  void expect(char letter) {
    if (!take(letter)) throw broken(fmt::format("'{}'", letter));
  }

  std::string_view text_;
  std::size_t at_ = 0;
};

/// `unclaimed` counts down the bytes of `data`, so that overlapping tensors cannot fill the memory.
Tensor read_tensor(HeaderReader& header, const std::string& name, std::string_view data,
                   std::size_t& unclaimed) {
  Tensor tensor;
  std::string type;
  std::vector<std::size_t> offsets;
  header.object([&](const std::string& key) {
    if (key == "dtype") {
      type = header.string();
    } else if (key == "shape") {
      tensor.shape = header.sizes();
    } else if (key == "data_offsets") {
      offsets = header.sizes();
    } else {
      throw header.broken("dtype, shape or data_offsets");
    }
  });
  const auto fault = [&](std::string_view cause) {
    return InputError(fmt::format("tensor '{:.60}' {}", name, cause));
  };
  if (type != "F32") throw fault(fmt::format("is of type '{:.20}'; save it as F32", type));
  if (offsets.size() != 2 || offsets[0] > offsets[1]) throw fault("has no valid data_offsets");
  if (offsets[1] > data.size()) throw fault("ends after the file does; is the file cut off?");
  const std::size_t size = offsets[1] - offsets[0];
  double wanted = sizeof(float);
  for (const std::size_t extent : tensor.shape) wanted *= static_cast<double>(extent);
  if (wanted != static_cast<double>(size)) throw fault("has a shape that does not match its data");
  if (size > unclaimed) throw fault("overlaps another");
  unclaimed -= size;
  tensor.values.resize(size / sizeof(float));
  if (size > 0) std::memcpy(tensor.values.data(), data.data() + offsets[0], size);
  if (!std::ranges::all_of(tensor.values, [](float value) { return std::isfinite(value); })) {
    throw fault("holds a value that is not finite");
  }
  return tensor;
}

}  // namespace

Safetensors Safetensors::parse(std::string_view bytes) {
  std::uint64_t length = 0;
  if (bytes.size() > kMaxBytes) throw InputError("over 64 MB, which is too large for a network");
  if (bytes.size() <= sizeof length || bytes[sizeof length] != '{') {
    throw InputError("not a safetensors file");
  }
  std::memcpy(&length, bytes.data(), sizeof length);
  bytes.remove_prefix(sizeof length);
  if (length > bytes.size())
    throw InputError("the header ends after the file does; is it cut off?");

  Safetensors file;
  HeaderReader header(bytes.substr(0, length));
  const std::string_view data = bytes.substr(length);
  std::size_t unclaimed = data.size();
  header.object([&](const std::string& name) {
    if (name == "__metadata__") {
      header.object([&](const std::string& key) { file.metadata[key] = header.string(); });
    } else {
      file.tensors[name] = read_tensor(header, name, data, unclaimed);
    }
  });
  return file;
}

}  // namespace wayfield
