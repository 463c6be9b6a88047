// Windows bitmaps of every depth, also run-length coded, as ROS 2's map saver writes them.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/file.hpp"
#include "io/images/image.hpp"

namespace wayfield::images {
namespace {

class BmpReader {
 public:
  BmpReader(std::string_view bytes, const ShadeTest& test, const std::string& source)
      : bytes_(bytes), test_(test), source_(source) {}

  Mask read() {
    const std::size_t header = number(kFileHeader, 4);
    const bool old = header == 12;  // OS/2's, with sizes of two bytes.
    if (!old && header < 40) throw file_error(source_, "the BMP header is of no known kind");
    const std::int64_t columns =
        old ? number(18, 2) : std::int64_t{static_cast<std::int32_t>(number(18, 4))};
    const std::int64_t rows =
        old ? number(20, 2) : std::int64_t{static_cast<std::int32_t>(number(22, 4))};
    depth_ = number(old ? 24 : 28, 2);
    const std::uint32_t coding = old ? kPlain : number(30, 4);
    const bool runs = (coding == kRuns8 && depth_ == 8) || (coding == kRuns4 && depth_ == 4);
    const bool fields =
        (coding == kFields || coding == kAlphaFields) && (depth_ == 16 || depth_ == 32);
    constexpr std::array kDepths{1U, 2U, 4U, 8U, 16U, 24U, 32U};
    if (columns < 1 || rows == 0 || std::ranges::count(kDepths, depth_) == 0)
      throw file_error(source_, "the BMP header gives no usable size and depth");
    if (coding != kPlain && !runs && !fields)
      throw file_error(source_, fmt::format("the BMP has compression {}; save it without", coding));

    start_ = std::min<std::size_t>(number(10, 4), bytes_.size());
    top_down_ = rows < 0;
    const std::size_t size = bytes_.size() - start_;
    mask_ = Mask::blank(columns, std::abs(rows), runs ? 128 * size : 8 * size / depth_, source_);
    if (depth_ <= 8) read_palette(kFileHeader + header, old ? 3 : 4);
    if (depth_ == 16) masks_ = {0x7C00, 0x3E0, 0x1F, 0};
    if (fields) {
      const bool has_alpha = coding == kAlphaFields || header >= 56;
      masks_ = {number(54, 4), number(58, 4), number(62, 4), has_alpha ? number(66, 4) : 0};
    }
    if (runs) {
      read_runs();
    } else {
      read_rows();
    }
    return std::move(mask_);
  }

 private:
  static constexpr std::size_t kFileHeader = 14;
  enum Coding : std::uint32_t { kPlain, kRuns8, kRuns4, kFields, kAlphaFields = 6 };

  /// Little-endian.
  std::uint32_t number(std::size_t at, std::size_t size) const {
    if (at + size > bytes_.size()) throw file_error(source_, "the BMP image is cut off");
    std::uint32_t value = 0;
    for (std::size_t i = size; i > 0; --i)
      value = value << 8 | static_cast<unsigned char>(bytes_[at + i - 1]);
    return value;
  }

  void read_palette(std::size_t at, std::size_t entry) {
    for (; at + entry <= start_ && palette_.size() < 256; at += entry)
      palette_.push_back(test_((number(at, 1) + number(at + 1, 1) + number(at + 2, 1)) / 765.0F));
  }

  bool passes(std::uint32_t pixel) const {
    if (depth_ <= 8) {
      if (pixel < palette_.size()) return palette_[pixel];
      throw file_error(source_, fmt::format("the BMP's palette has no colour {}", pixel));
    }
    float sum = 0.0F;
    for (int i = 0; i < 3; ++i)
      sum += static_cast<float>(pixel & masks_[i]) / static_cast<float>(std::max(masks_[i], 1U));
    return (pixel & masks_[3]) == masks_[3] && test_(sum / 3.0F);
  }

  /// Number `index` of the pixels that are packed from byte `at` on.
  std::uint32_t pixel_at(std::size_t at, std::size_t index) const {
    const std::size_t bit = index * depth_;
    if (depth_ >= 8) return number(at + bit / 8, depth_ / 8);
    return number(at + bit / 8, 1) >> (8 - depth_ - bit % 8) & ((1U << depth_) - 1);
  }

  /// Coders also write a row's padding, which lies outside the image.
  void put(std::size_t column, std::size_t row, std::uint32_t pixel) {
    if (column >= static_cast<std::size_t>(mask_.columns)) return;
    const std::size_t from_top = top_down_ ? row : mask_.rows - 1 - row;
    mask_.chosen[from_top * mask_.columns + column] = passes(pixel) ? 1 : 0;
  }

  void read_rows() {
    const std::size_t stride = (std::size_t{depth_} * mask_.columns + 31) / 32 * 4;
    for (int row = 0; row < mask_.rows; ++row) {
      for (int column = 0; column < mask_.columns; ++column)
        put(column, row, pixel_at(start_ + row * stride, column));
    }
  }

  /// Pixels that it skips are not chosen.
  void read_runs() {
    enum Escape { kEndOfRow, kEndOfImage, kSkip };
    std::size_t column = 0;
    for (std::size_t at = start_, row = 0; row < static_cast<std::size_t>(mask_.rows);) {
      const std::uint32_t count = number(at, 1);
      const std::uint32_t value = number(at + 1, 1);
      at += 2;
      if (count > 0) {
        for (std::size_t i = 0; i < count; ++i)
          put(column++, row, pixel_at(at - 1, i % (8 / depth_)));
      } else if (value == kEndOfRow) {
        column = 0;
        ++row;
      } else if (value == kEndOfImage) {
        return;
      } else if (value == kSkip) {
        column += number(at, 1);
        row += number(at + 1, 1);
        at += 2;
      } else {
        for (std::size_t i = 0; i < value; ++i) put(column++, row, pixel_at(at, i));
        at += (std::size_t{value} * depth_ + 15) / 16 * 2;
      }
    }
  }

  std::string_view bytes_;
  const ShadeTest& test_;
  const std::string& source_;
  std::uint32_t depth_ = 0;  ///< Bits a pixel.
  std::size_t start_ = 0;    ///< Of the pixels.
  bool top_down_ = false;
  std::vector<bool> palette_;
  std::array<std::uint32_t, 4> masks_{0xFF0000, 0xFF00, 0xFF, 0};  ///< Red, green, blue and alpha.
  Mask mask_;
};

}  // namespace

Mask decode_bmp(std::string_view bytes, const ShadeTest& test, const std::string& source) {
  return BmpReader(bytes, test, source).read();
}

}  // namespace wayfield::images
