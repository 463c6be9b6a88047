#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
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

/// A file could not be written, as on a full disk, or must not be.
struct WriteError : InputError {
  WriteError(const std::filesystem::path& path, std::string_view cause);
};

/// Files that are written in a hidden folder, and moved into `folder` together. Nothing is made
/// before the first is added. Every method throws WriteError.
class Drafts {
 public:
  explicit Drafts(std::filesystem::path folder);
  Drafts(const Drafts&) = delete;
  Drafts& operator=(const Drafts&) = delete;
  ~Drafts();

  /// Where to write the file `name`. Refuses a name that would lead anywhere but into the folder.
  std::filesystem::path add(const std::string& name);
  void write(const std::string& name, std::string_view content);
  /// Each name with its draft, in the order in which they were added.
  const std::vector<std::pair<std::string, std::filesystem::path>>& all() const { return files_; }
  void put_last(std::string_view name);
  /// In that order.
  void move_into_place();

 private:
  std::filesystem::path folder_;
  std::filesystem::path hidden_;
  std::vector<std::pair<std::string, std::filesystem::path>> files_;
};

/// Writes the file whole or not at all, making its folder if needed. Throws InputError.
void write_file(const std::filesystem::path& path, std::string_view content);

}  // namespace wayfield
