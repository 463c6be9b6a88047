#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "io/limits.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield {

/// "source: cause" and "source:line: cause". The cause may quote anything from the file: it is made
/// one printable line of bounded length.
InputError file_error(std::string_view source, std::string_view cause);
InputError file_error(std::string_view source, std::size_t line, std::string_view cause);

/// The file's bytes. Throws InputError if it is missing, unreadable, empty or too large.
std::string read_bytes(const std::filesystem::path& path,
                       std::size_t most_megabytes = limits::kBinaryMegabytes);

/// `bytes` as UTF-8 with "\n" line ends, and without invisible marks. Takes UTF-8, UTF-16 and
/// UTF-32, and reads stray bytes as Windows-1252. Throws InputError, naming `source`, for binary
/// data or broken UTF-16.
std::string decode_text(std::string bytes, std::string_view source);

/// Of a format that may be text or binary: whether it begins with a byte-order mark, in UTF-16, or
/// with lines that end in a lone return.
bool was_saved_by_editor(std::string_view bytes);

std::string read_text(const std::filesystem::path& path,
                      std::size_t most_megabytes = limits::kTextMegabytes);

/// Files that belong together. They are drafted in a hidden folder, and the folder's own files do
/// not change until `commit`. Every method throws InputError.
class OutputFolder {
 public:
  /// Makes the folder if needed.
  explicit OutputFolder(std::filesystem::path folder);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  /// Refuses a name that would lead anywhere but into the folder.
  void write(const std::string& name, std::string_view content);
  /// For what an earlier run may have left.
  void remove(const std::string& name);
  /// Files appear in the order in which they were written.
  void commit();

  std::string path_of(std::string_view name) const { return (folder_ / name).string(); }

 private:
  void check_name(const std::string& name) const;

  std::filesystem::path folder_;
  std::filesystem::path drafts_;
  std::vector<std::string> written_;
  std::vector<std::string> removed_;
};

/// Writes the file whole or not at all, making its folder if needed. Throws InputError.
void write_file(const std::filesystem::path& path, std::string_view content);

}  // namespace wayfield
