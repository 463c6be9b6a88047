#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace wayfield::images {

/// Chooses pixels by their shade: the mean of the stored colours, 0 for black to 1 for white.
using ShadeTest = std::function<bool(float shade)>;

/// The pixels that are opaque and pass a test.
struct Mask {
  /// Throws InputError, before any room is made, if that is too large, or if the file has room for
  /// only `held` pixels, which are fewer.
  static Mask blank(std::size_t columns, std::size_t rows, std::size_t held,
                    const std::string& source);

  int columns = 0;
  int rows = 0;
  std::vector<std::uint8_t> chosen;  ///< Row by row, from the top.
};

/// Of a PGM, PNG or BMP image, whatever its name. Gamma and colour profiles are not applied: the
/// values are data. Throws InputError.
Mask read_mask(const std::filesystem::path& path, const ShadeTest& test);

Mask decode_bmp(std::string_view bytes, const ShadeTest& test, const std::string& source);

}  // namespace wayfield::images
