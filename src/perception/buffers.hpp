#pragma once

#include <cstddef>
#include <vector>

namespace wayfield {

// Room for a wood in full leaf. Beyond it buffers grow, since no point may be lost.
inline constexpr std::size_t kPixelRoom = 1 << 16;
inline constexpr std::size_t kClusterRoom = 1 << 12;
inline constexpr std::size_t kUsualPoints =
    150000;  // Made room for at once, to spare the first scan.

/// Makes room for `count` items and half as many again, so that later scans of about the same size
/// allocate nothing. The contents may be lost.
template <class Item>
void make_room(std::vector<Item>& buffer, std::size_t count) {
  if (buffer.size() < count) buffer.resize(count + count / 2);
}

template <class Item>
std::vector<Item> with_capacity(std::size_t count) {
  std::vector<Item> buffer;
  buffer.reserve(count);
  return buffer;
}

template <class Item>
bool is_full(const std::vector<Item>& buffer) {
  return buffer.size() == buffer.capacity();
}

}  // namespace wayfield
