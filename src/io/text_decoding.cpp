#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "base/text.hpp"
#include "io/file.hpp"

namespace wayfield {
namespace {

using namespace std::string_view_literals;

/// How files begin that are often given in place of text, and what to do about them.
constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kNotText{
    {{"PK\3\4", "a workbook or a ZIP archive; save it as CSV, or unpack it"},
     {"\xD0\xCF\x11\xE0", "an Excel workbook; save it as CSV"},
     {"\x1F\x8B", "compressed with gzip; unpack it"},
     {"version https://git-lfs", "only a pointer of Git LFS; run 'git lfs pull'"}}};

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3 / 2 + 2, '\0');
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

/// Other code pages use the five bytes that Windows-1252 leaves out.
std::string_view legacy_letter(char byte) {
  static const std::array<std::string, 128> letters = [] {
    std::array<std::string, 128> all;
    for (int i = 0; i < 128; ++i)
      all[i] = to_utf8({static_cast<char>(128 + i)}, "WINDOWS-1252").value_or("\uFFFD");
    return all;
  }();
  return letters[byte & 127];
}

/// Judges each letter by itself, since a file that two programs wrote may be in two encodings.
std::string tidied(std::string_view bytes) {
  const auto plain = [](char byte) { return (byte & 128) == 0 && byte != '\r' && byte != '\x1A'; };
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t run = std::ranges::find_if_not(bytes, plain) - bytes.begin();
    const std::string_view piece = bytes.substr(0, run > 0 ? run : utf8_length(bytes));
    if (piece.empty()) {
      text += legacy_letter(bytes[0]);
    } else if (piece == "\r") {
      if (!bytes.starts_with("\r\n")) text += '\n';
    } else if (piece != "\uFEFF" && piece != "\u200B" && piece != "\x1A") {
      text += piece;
    }
    bytes.remove_prefix(std::max<std::size_t>(piece.size(), 1));
  }
  return text;
}

}  // namespace

bool was_saved_by_editor(std::string_view bytes) {
  const std::string_view start = bytes.substr(0, 200);
  return start.starts_with("\xEF\xBB\xBF") || start.starts_with("\xFF\xFE") ||
         start.starts_with("\xFE\xFF") || start.substr(0, 2).find('\0') != std::string_view::npos ||
         (start.find('\r') != std::string_view::npos && start.find('\n') == std::string_view::npos);
}

std::string decode_text(std::string bytes, std::string_view source) {
  for (const auto& [start, kind] : kNotText) {
    if (bytes.starts_with(start)) throw file_error(source, "the file is " + std::string(kind));
  }
  if (const char* wide = wide_encoding(bytes)) {
    std::optional<std::string> narrow = to_utf8(std::move(bytes), wide);
    if (!narrow) throw file_error(source, "not a text file, or cut off inside a character");
    bytes = std::move(*narrow);
  }
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    throw file_error(source, 1 + std::count(bytes.begin(), bytes.begin() + zero, '\n'),
                     "a zero byte: not a text file, or a damaged one");
  }
  return tidied(bytes);
}

}  // namespace wayfield
