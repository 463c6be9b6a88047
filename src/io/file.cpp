#include "io/file.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <optional>
#include <system_error>
#include <utility>

#include "wayfield/base/error.hpp"

namespace wayfield {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kMaxFileSize = std::size_t{2} << 30;

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

std::string last_error() { return std::generic_category().message(errno); }

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// From the byte-order mark, or from where the zero bytes of a first ASCII letter lie.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

void unify_line_ends(std::string& text) {
  std::size_t size = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[size++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(size);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path) {
  const auto fail = [&](std::string_view cause) {
    return InputError(fmt::format("{}: {}", path.string(), cause));
  };
  const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rb"));
  if (!file) throw fail("cannot open: " + last_error());
  std::error_code unknown_size;  // A pipe has none.
  const std::uintmax_t size = std::filesystem::file_size(path, unknown_size);
  if (!unknown_size && size > kMaxFileSize) throw fail("the file is larger than 2 GB");

  std::string bytes;
  if (!unknown_size) bytes.reserve(size);
  std::array<char, 1 << 16> block;
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > kMaxFileSize) throw fail("the file is larger than 2 GB");
  }
  if (std::ferror(file.get()) != 0) throw fail("cannot read: " + last_error());
  if (bytes.empty()) throw fail("the file is empty");
  return bytes;
}

std::string decode_text(std::string bytes, std::string_view source) {
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> text = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
  if (!text && wide == nullptr) text = to_utf8(bytes, "WINDOWS-1252");
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError(fmt::format("{}: not a text file, or cut off inside a character", source));
  }
  if (text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
  unify_line_ends(*text);
  return std::move(*text);
}

std::string read_text(const std::filesystem::path& path) {
  return decode_text(read_bytes(path), path.string());
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  const std::filesystem::path partial = path.string() + ".partial";
  const auto fail = [&](const std::string& cause) {
    std::error_code ignored;
    std::filesystem::remove(partial, ignored);
    return InputError(fmt::format("{}: cannot write: {}", path.string(), cause));
  };
  std::error_code error;
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), error);
  if (error) throw fail(error.message());
  std::FILE* file = std::fopen(partial.c_str(), "wb");
  if (file == nullptr) throw fail(last_error());
  const bool written = std::fwrite(content.data(), 1, content.size(), file) == content.size();
  if (std::fclose(file) != 0 || !written) throw fail(last_error());
  std::filesystem::rename(partial, path, error);
  if (error) throw fail(error.message());
}

}  // namespace wayfield
