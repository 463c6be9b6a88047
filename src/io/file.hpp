#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace wayfield {

/// The file's bytes. Throws InputError if it is missing, unreadable, empty or over 2 GB.
std::string read_bytes(const std::filesystem::path& path);

/// `bytes` as UTF-8 with "\n" line ends. Takes UTF-8, UTF-16 and UTF-32, and reads anything else as
/// Windows-1252. Throws InputError, naming `source`, for binary data or broken UTF-16.
std::string decode_text(std::string bytes, std::string_view source);

std::string read_text(const std::filesystem::path& path);

/// Writes the file whole or not at all, making its folder if needed. Throws InputError.
void write_file(const std::filesystem::path& path, std::string_view content);

}  // namespace wayfield
