#pragma once

#include <filesystem>
#include <string>

namespace wayfield {

struct Unpacked {
  std::string bytes;
  bool cut_off = false;  ///< The gzip data ends early, and `bytes` is what came before.
};

/// The first `most` bytes of a file, which is unpacked if it is in gzip. Throws InputError if it is
/// unreadable or its packing is damaged.
Unpacked read_unpacked(const std::filesystem::path& path, std::size_t most);

}  // namespace wayfield
