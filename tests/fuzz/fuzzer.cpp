// libFuzzer's entry points, for scripts/fuzz:
//   fuzzer                                      lists the readers
//   fuzzer --seeds=DIR                          writes each one's samples into DIR/<reader>
//   fuzzer --reader=NAME [flags] DIR|FILE...    fuzzes one, or repeats a finding

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "fuzz/readers.hpp"

namespace {

const wayfield::testing::Reader* chosen = nullptr;

std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

}  // namespace

extern "C" {

std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

int LLVMFuzzerInitialize(const int* count, char*** arguments) {
  const std::string_view flag = *count > 1 ? (*arguments)[1] : "";
  const std::string_view value = flag.substr(flag.find('=') + 1);
  for (const wayfield::testing::Reader& reader : wayfield::testing::readers()) {
    if (flag.empty()) fmt::print("{}\n", reader.name);
    if (flag.starts_with("--reader=") && value == reader.name) chosen = &reader;
    if (!flag.starts_with("--seeds=")) continue;
    int number = 0;
    for (const std::string& sample : reader.samples())
      wayfield::write_file(fmt::format("{}/{}/sample-{}", value, reader.name, ++number), sample);
  }
  if (chosen != nullptr) return 0;
  const bool done = flag.empty() || flag.starts_with("--seeds=");
  if (!done) fmt::print(stderr, "{}: there is no such reader\n", flag);
  std::exit(done ? 0 : 2);
}

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const wayfield::testing::ScratchFolder folder;
  is_accepted(*chosen, as_text(data, size), folder);
  return 0;
}

/// libFuzzer's own changes mostly break the syntax, so half of them are ours.
std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t most,
                                    unsigned seed) {
  if (seed % 2 == 0) return LLVMFuzzerMutate(data, size, most);
  const std::string changed = wayfield::testing::damaged(std::string(as_text(data, size)), seed);
  return std::copy_n(changed.begin(), std::min(changed.size(), most), data) - data;
}
}
