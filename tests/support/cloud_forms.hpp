#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace wayfield::testing {

template <class... Numbers>
std::string raw_bytes(Numbers... numbers) {
  return (std::string(reinterpret_cast<const char*>(&numbers), sizeof numbers) + ...);
}

inline std::string pcd_of(std::string_view layout, std::size_t points, std::string_view encoding,
                          const std::string& data) {
  return fmt::format("# .PCD v0.7\nVERSION 0.7\n{}\nWIDTH {}\nHEIGHT 1\nPOINTS {}\nDATA {}\n",
                     layout, points, points, encoding) +
         data;
}

/// As runs of literal bytes, which is valid LZF.
inline std::string lzf_block(const std::string& data) {
  std::string packed;
  for (std::size_t i = 0; i < data.size(); i += 32) {
    packed += static_cast<char>(data.substr(i, 32).size() - 1) + data.substr(i, 32);
  }
  return raw_bytes(static_cast<std::uint32_t>(packed.size()),
                   static_cast<std::uint32_t>(data.size())) +
         packed;
}

inline constexpr std::string_view kFloatLayout =
    "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1";
inline constexpr std::string_view kMixedLayout =
    "FIELDS ring z _ Y x\nSIZE 1 8 1 2 4\nTYPE U F U I F\nCOUNT 1 1 3 1 1";

/// Every form holds the points (1, -2, 3) and (4, 5, 6.5).
inline std::vector<std::pair<std::string, std::string>> cloud_forms() {
  const std::int16_t minus_two = -2;
  const std::int16_t five = 5;
  const std::string ply =
      "element tag 1\nproperty list uchar int ids\nelement vertex 2\nproperty double z\nproperty "
      "float x\nproperty short y\nend_header\n";
  const auto big = [](auto number) {
    std::string bytes = raw_bytes(number);
    std::ranges::reverse(bytes);
    return bytes;
  };
  return {
      {"kitti.bin", raw_bytes(1.0F, -2.0F, 3.0F, 0.5F, 4.0F, 5.0F, 6.5F, 0.5F)},
      {"nuscenes.pcd.bin", raw_bytes(1.0F, -2.0F, 3.0F, 9.0F, 0.0F, 4.0F, 5.0F, 6.5F, 9.0F, 1.0F)},
      {"text.pcd", pcd_of(kMixedLayout, 2, "ascii", "7 3 0 0 0 -2 1\r\n\n7\t6.5e0 0 0 0 +5 4")},
      {"marked.PCD", "\xEF\xBB\xBF" + pcd_of(kFloatLayout, 2, "ASCII", "1 -2 3\n4 5 6.5\n")},
      {"binary.pcd", pcd_of(kMixedLayout, 2, "binary",
                            raw_bytes('r', 3.0, 'a', 'b', 'c', minus_two, 1.0F, 'r', 6.5, 'a', 'b',
                                      'c', five, 4.0F))},
      {"packed.pcd", pcd_of(kMixedLayout, 2, "binary_compressed",
                            lzf_block("rr" + raw_bytes(3.0, 6.5) + "abcabc" +
                                      raw_bytes(minus_two, five, 1.0F, 4.0F)))},
      {"organised.pcd", "FIELDS x y z\nWIDTH 1\nHEIGHT 2\nDATA ascii\n1 -2 3\n4 5 6.5\n"},
      {"no-width.pcd", "FIELDS x y z\nWIDTH 0\nHEIGHT 0\nPOINTS 2\nDATA ascii\n1 -2 3\n4 5 6.5\n"},
      {"text.ply", "ply\r\nformat ascii 1.0\r\ncomment any\r\n" + ply + "2 8 9\n3 1 -2\n6.5 4 5\n"},
      {"little.ply", "ply\nformat binary_little_endian 1.0\n" + ply +
                         raw_bytes('\1', 8, 3.0, 1.0F, minus_two, 6.5, 4.0F, five)},
      {"big.ply", "ply\nformat binary_big_endian 1.0\n" + ply + '\0' + big(3.0) + big(1.0F) +
                      big(minus_two) + big(6.5) + big(4.0F) + big(five)},
  };
}

}  // namespace wayfield::testing
