#pragma once

#include <unistd.h>

#include <filesystem>
#include <string>

#include "io/file.hpp"

namespace wayfield::testing {

/// A folder for one test's files, removed with it.
class ScratchFolder {
 public:
  ScratchFolder() = default;
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

  std::filesystem::path write(const std::string& name, std::string_view content) const {
    write_file(path_ / name, content);
    return path_ / name;
  }

 private:
  static inline int count = 0;
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() /
      ("wayfield-" + std::to_string(getpid()) + "-" + std::to_string(++count));
};

}  // namespace wayfield::testing
