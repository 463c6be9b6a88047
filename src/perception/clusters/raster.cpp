#include "perception/clusters/raster.hpp"

#include <algorithm>
#include <array>

#include "perception/buffers.hpp"

namespace wayfield {

namespace {

/// How far a disc reaches to each side, `offset` rows from its middle.
constexpr int half_width(int radius, int offset) {
  int width = 0;
  while ((width + 1) * (width + 1) + offset * offset <= radius * (radius + 1)) ++width;
  return width;
}

constexpr auto kHalfWidths = [] {
  std::array<std::array<std::uint8_t, 32>, 32> table{};
  for (int radius = 0; radius < 32; ++radius) {
    for (int offset = 0; offset <= radius; ++offset)
      table[radius][offset] = half_width(radius, offset);
  }
  return table;
}();

/// Adds to word `index` of each row of the disc about `row` what `shifted(by)` gives, for every
/// distance up to the disc's width in that row.
template <class Shifted>
[[gnu::always_inline]] inline void stamp(BitRaster::Pen pen, int row, int index, int radius,
                                         Shifted shifted) {
  std::uint64_t bits = shifted(0);
  int width = 0;
#pragma GCC unroll 4
  for (int offset = radius; offset >= 0; --offset) {
    while (width < kHalfWidths[radius][offset]) bits |= shifted(++width);
    pen.add_word(row - offset, index, bits);
    if (offset > 0) pen.add_word(row + offset, index, bits);
  }
}

[[gnu::always_inline]] inline void dilate_by(int radius, int row, int index, std::uint64_t bits,
                                             BitRaster::Pen pen) {
  stamp(pen, row, index, radius, [=](int by) { return bits << by | bits >> by; });
  if (bits << (64 - radius) != 0)
    stamp(pen, row, index - 1, radius, [=](int by) { return bits << (63 - by) << 1; });
  if (bits >> (64 - radius) != 0)
    stamp(pen, row, index + 1, radius, [=](int by) { return bits >> (63 - by) >> 1; });
}

}  // namespace

void dilate_word(int row, int index, std::uint64_t bits, int radius, BitRaster& out) {
  constexpr int kUsualRadius = 3;  // Its loops are unrolled.
  if (radius == kUsualRadius) {
    dilate_by(kUsualRadius, row, index, bits, out.pen());
  } else {
    dilate_by(radius, row, index, bits, out.pen());
  }
}

Components::Components(int rows)
    : runs_(with_capacity<PixelRun>(kPixelRoom)), row_starts_(rows + 1) {}

void Components::find(const BitRaster& raster) {
  runs_.clear();
  for (int row = 1; row + 1 < raster.rows(); ++row) {
    row_starts_[row] = static_cast<int>(runs_.size());
    add_runs(row, raster);
    join_with_row_above(row);
  }
  row_starts_[raster.rows() - 1] = row_starts_[raster.rows()] = static_cast<int>(runs_.size());
  // A parent comes before its children, so it is numbered by the time they ask.
  count_ = 0;
  for (int i = 0; i < std::ssize(runs_); ++i) {
    runs_[i].parent = runs_[i].parent == i ? count_++ : runs_[runs_[i].parent].parent;
  }
}

int Components::at(int row, int column) const {
  const auto end = runs_.begin() + row_starts_[row + 1];
  const auto run =
      std::ranges::lower_bound(runs_.begin() + row_starts_[row], end, column, {}, &PixelRun::last);
  return run != end && run->first <= column ? run->parent : -1;
}

void Components::add_runs(int row, const BitRaster& raster) {
  raster.for_each_word(row, [&](int index, std::uint64_t bits) {
    const std::uint64_t before = index > 0 ? raster.word(row, index - 1) : 0;
    const std::uint64_t after = 64 * (index + 1) < raster.rows() ? raster.word(row, index + 1) : 0;
    std::uint64_t eroded = bits & raster.word(row - 1, index) & raster.word(row + 1, index) &
                           (bits << 1 | before >> 63) & (bits >> 1 | after << 63);
    while (eroded != 0) {
      const int start = std::countr_zero(eroded);
      const auto first = static_cast<std::int16_t>(64 * index + start);
      const auto last = static_cast<std::int16_t>(first + std::countr_one(eroded >> start) - 1);
      eroded &= eroded + (std::uint64_t{1} << start);
      if (start == 0 && std::ssize(runs_) > row_starts_[row] && runs_.back().last + 1 == first) {
        runs_.back().last = last;
      } else {
        runs_.push_back({first, last, static_cast<std::int32_t>(runs_.size())});
      }
    }
  });
}

void Components::join_with_row_above(int row) {
  int above = row_starts_[row - 1];
  int here = row_starts_[row];
  while (above < row_starts_[row] && here < std::ssize(runs_)) {
    const PixelRun a = runs_[above];
    const PixelRun b = runs_[here];
    if (a.first <= b.last + 1 && b.first <= a.last + 1) {
      const int first = root_of(above);
      const int second = root_of(here);
      runs_[std::max(first, second)].parent = std::min(first, second);
    }
    const int above_ends = a.last < b.last ? 1 : 0;
    above += above_ends;
    here += 1 - above_ends;
  }
}

int Components::root_of(int run) {
  while (runs_[run].parent != run) {
    run = runs_[run].parent = runs_[runs_[run].parent].parent;
  }
  return run;
}

}  // namespace wayfield
