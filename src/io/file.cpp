#include "io/file.hpp"

#include <fmt/core.h>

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

InputError write_error(const std::filesystem::path& path, const std::string& cause) {
  return file_error(path.string(), "cannot write: " + cause);
}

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

OutputFolder::OutputFolder(std::filesystem::path folder) : folder_(std::move(folder)) {
  const std::filesystem::path place = folder_.empty() ? "." : folder_;
  std::error_code error;
  std::filesystem::create_directories(place, error);
  if (error) throw write_error(place, error.message());
  std::string drafts = (place / ".partial-XXXXXX").string();
  if (mkdtemp(drafts.data()) == nullptr) throw write_error(place, last_error());
  drafts_ = drafts;
}

OutputFolder::~OutputFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(drafts_, ignored);
}

void OutputFolder::check_name(const std::string& name) const {
  using namespace std::string_view_literals;
  if (name.empty() || name == "." || name == ".." ||
      name.find_first_of("/\0"sv) != std::string::npos) {
    throw write_error(folder_, fmt::format("'{}' is not the name of a file in it", name));
  }
}

void OutputFolder::write(const std::string& name, std::string_view content) {
  check_name(name);
  // What would stop the commit half way is found now.
  std::error_code error;
  const std::filesystem::file_status old = std::filesystem::symlink_status(folder_ / name, error);
  if (!status_known(old)) throw write_error(folder_ / name, error.message());
  if (is_directory(old)) throw write_error(folder_ / name, "a folder has that name");
  // Drafts are numbered, so that a search for results never finds one.
  std::FILE* file = std::fopen((drafts_ / std::to_string(written_.size())).c_str(), "wb");
  if (file == nullptr) throw write_error(folder_ / name, last_error());
  const bool whole =
      content.empty() || std::fwrite(content.data(), 1, content.size(), file) == content.size();
  if (std::fclose(file) != 0 || !whole) throw write_error(folder_ / name, last_error());
  written_.push_back(name);
}

void OutputFolder::remove(const std::string& name) {
  check_name(name);
  removed_.push_back(name);
}

void OutputFolder::commit() {
  std::error_code error;
  for (const std::string& name : std::exchange(removed_, {})) {
    std::filesystem::remove(folder_ / name, error);
    if (error) throw write_error(folder_ / name, error.message());
  }
  int number = 0;
  for (const std::string& name : std::exchange(written_, {})) {
    std::filesystem::rename(drafts_ / std::to_string(number++), folder_ / name, error);
    if (error) throw write_error(folder_ / name, error.message());
  }
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  OutputFolder folder(path.parent_path());
  folder.write(path.filename().string(), content);
  folder.commit();
}

}  // namespace wayfield
