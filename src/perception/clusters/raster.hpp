#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace wayfield {

/// A square picture of one bit a pixel, at most 4096 wide. It remembers which words have a bit
/// set, so that work on it follows what it shows and not its size.
class BitRaster {
 public:
  explicit BitRaster(int side) : side_(side), words_(side * ((side + 63) / 64)), used_(side) {}

  int rows() const { return static_cast<int>(used_.size()); }

  /// Sets pixels. As a local value it stays in registers, which the raster's members cannot.
  struct Pen {
    std::uint64_t* words;
    std::uint64_t* used;
    int side;

    void add_word(int row, int index, std::uint64_t bits) const {
      words[index * side + row] |= bits;
      used[row] |= static_cast<std::uint64_t>(bits != 0) << index;
    }
    void set(int row, int column) const {
      add_word(row, column >> 6, std::uint64_t{1} << (column & 63));
    }
  };
  Pen pen() { return {words_.data(), used_.data(), side_}; }

  bool at(int row, int column) const { return (word(row, column >> 6) >> (column & 63) & 1U) != 0; }

  std::uint64_t word(int row, int index) const { return words_[index * side_ + row]; }

  /// Calls `visit(index, bits)` for each word of the row that is not zero, from left to right.
  template <class Visit>
  void for_each_word(int row, Visit&& visit) const {
    for (std::uint64_t left = used_[row]; left != 0; left &= left - 1) {
      const int index = std::countr_zero(left);
      visit(index, word(row, index));
    }
  }

  void clear() {
    for (int row = 0; row < rows(); ++row) {
      for_each_word(row, [&](int index, std::uint64_t) { words_[index * side_ + row] = 0; });
      used_[row] = 0;
    }
  }

 private:
  int side_;
  std::vector<std::uint64_t> words_;  ///< A word lies next to the one below it, as neighbours do.
  std::vector<std::uint64_t> used_;
};

/// Pixels `first` to `last` of one row.
struct PixelRun {
  std::int16_t first = 0;
  std::int16_t last = 0;
  std::int32_t parent = 0;  ///< An earlier run of the same component, or itself.
};

/// Adds to `out` the set pixels of one word, grown by a disc of `radius` pixels, less than 32.
/// The word is that far from the raster's border.
void dilate_word(int row, int index, std::uint64_t bits, int radius, BitRaster& out);

/// The connected parts of a raster, after eroding it by one pixel.
class Components {
 public:
  explicit Components(int rows);

  /// The raster's border is clear.
  void find(const BitRaster& raster);

  int count() const { return count_; }
  /// In order, each with its component's number for `parent`.
  const PixelRun* runs_of(int row) const { return runs_.data() + row_starts_[row]; }
  /// The number of a pixel's component, or -1.
  int at(int row, int column) const;

 private:
  void add_runs(int row, const BitRaster& raster);
  void join_with_row_above(int row);
  int root_of(int run);

  std::vector<PixelRun> runs_;
  std::vector<int> row_starts_;
  int count_ = 0;
};

}  // namespace wayfield
