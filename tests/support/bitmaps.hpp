#pragma once

#include <cstdint>
#include <string>

namespace wayfield::testing {

inline std::string little_endian(std::uint32_t value, int bytes = 4) {
  std::string text;
  for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> 8 * i);
  return text;
}

/// `table` is the palette or the colours' masks.
inline std::string bmp_file(int columns, int rows, int depth, int compression,
                            const std::string& table, const std::string& pixels) {
  const auto start = static_cast<std::uint32_t>(54 + table.size());
  return "BM" + little_endian(start + pixels.size()) + little_endian(0) + little_endian(start) +
         little_endian(40) + little_endian(columns) + little_endian(rows) + little_endian(1, 2) +
         little_endian(depth, 2) + little_endian(compression) + std::string(20, '\0') + table +
         pixels;
}

/// Black is colour 0, and white is 1.
inline std::string two_colours() { return little_endian(0) + little_endian(0xFFFFFF); }

}  // namespace wayfield::testing
