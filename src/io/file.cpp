#include "io/file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <system_error>
#include <utility>

#include "base/text.hpp"

namespace wayfield {
namespace {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

std::string last_error() { return std::generic_category().message(errno); }

}  // namespace

InputError file_error(std::string_view source, std::string_view cause) {
  return InputError(fmt::format("{}: {}", one_line(source), one_line(cause)));
}

InputError file_error(std::string_view source, std::size_t line, std::string_view cause) {
  return file_error(fmt::format("{}:{}", source, line), cause);
}

std::string read_bytes(const std::filesystem::path& path, std::size_t most_megabytes) {
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= most_megabytes << 20) return;
    throw file_error(
        path.string(),
        fmt::format("the file is larger than {} MB, the most for its kind", most_megabytes));
  };
  const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rb"));
  if (!file) throw file_error(path.string(), "cannot open: " + last_error());

  std::string bytes;
  std::error_code unknown_size;  // A pipe has none.
  if (const std::uintmax_t size = std::filesystem::file_size(path, unknown_size); !unknown_size) {
    check_size(size);
    bytes.reserve(size);
  }
  std::array<char, 1 << 14> block;
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    check_size(bytes.size() + count);
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw file_error(path.string(), "cannot read: " + last_error());
  if (bytes.empty()) throw file_error(path.string(), "the file is empty");
  return bytes;
}

std::string read_text(const std::filesystem::path& path, std::size_t most_megabytes) {
  return decode_text(read_bytes(path, most_megabytes), path.string());
}

WriteError::WriteError(const std::filesystem::path& path, std::string_view cause)
    : InputError(file_error(path.string(), fmt::format("cannot write: {}", cause))) {}

Drafts::Drafts(std::filesystem::path folder) : folder_(std::move(folder)) {}

Drafts::~Drafts() {
  std::error_code ignored;
  if (!hidden_.empty()) std::filesystem::remove_all(hidden_, ignored);
}

std::filesystem::path Drafts::add(const std::string& name) {
  using namespace std::string_view_literals;
  if (name.empty() || name == "." || name == ".." ||
      name.find_first_of("/\0"sv) != std::string::npos) {
    throw WriteError(folder_, fmt::format("'{}' is not the name of a file in it", name));
  }
  std::error_code error;
  if (hidden_.empty()) {
    const std::filesystem::path place = folder_.empty() ? "." : folder_;
    std::filesystem::create_directories(place, error);
    if (error) throw WriteError(place, error.message());
    std::string hidden = (place / ".partial-XXXXXX").string();
    if (mkdtemp(hidden.data()) == nullptr) throw WriteError(place, last_error());
    hidden_ = hidden;
  }
  // What would stop the move half way is found now.
  const std::filesystem::file_status old = std::filesystem::symlink_status(folder_ / name, error);
  if (!status_known(old)) throw WriteError(folder_ / name, error.message());
  if (is_directory(old)) throw WriteError(folder_ / name, "a folder has that name");
  // Drafts are numbered, so that a search for results never finds one.
  return files_.emplace_back(name, hidden_ / std::to_string(files_.size())).second;
}

void Drafts::write(const std::string& name, std::string_view content) {
  std::FILE* file = std::fopen(add(name).c_str(), "wb");
  if (file == nullptr) throw WriteError(folder_ / name, last_error());
  const bool whole =
      content.empty() || std::fwrite(content.data(), 1, content.size(), file) == content.size();
  if (std::fclose(file) != 0 || !whole) throw WriteError(folder_ / name, last_error());
}

void Drafts::put_last(std::string_view name) {
  std::stable_partition(files_.begin(), files_.end(),
                        [&](const auto& file) { return file.first != name; });
}

void Drafts::move_into_place() {
  for (const auto& [name, draft] : std::exchange(files_, {})) {
    std::error_code error;
    std::filesystem::rename(draft, folder_ / name, error);
    if (error) throw WriteError(folder_ / name, error.message());
  }
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  Drafts drafts(path.parent_path());
  drafts.write(path.filename().string(), content);
  drafts.move_into_place();
}

}  // namespace wayfield
