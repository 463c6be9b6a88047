#include "perception/raster.hpp"

#include <algorithm>

#include "perception/buffers.hpp"

namespace wayfield {

void dilate_word(int row, int index, std::uint64_t bits, int radius, BitRaster& out) {
  std::uint64_t before = 0;
  std::uint64_t within = bits;
  std::uint64_t after = 0;
  const bool spills = (bits << (64 - radius) | bits >> (64 - radius)) != 0;
  int width = 0;
  for (int offset = radius; offset >= 0; --offset) {
    while ((width + 1) * (width + 1) + offset * offset <= radius * (radius + 1)) {
      ++width;
      before |= bits << (64 - width);
      within |= bits << width | bits >> width;
      after |= bits >> (64 - width);
    }
    for (const int target : {row - offset, row + offset}) {
      out.add_word(target, index, within);
      if (!spills) continue;
      out.add_word(target, index - 1, before);
      out.add_word(target, index + 1, after);
    }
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
  // A parent comes before its children, so it is numbered by the time they ask.
  count_ = 0;
  for (int i = 0; i < std::ssize(runs_); ++i) {
    runs_[i].parent = runs_[i].parent == i ? count_++ : runs_[runs_[i].parent].parent;
  }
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
