// Scans that are bare floats, with nothing to say how many make a point.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "io/clouds/records.hpp"

namespace wayfield {
namespace {

constexpr std::size_t kKittiFloats = 4;
constexpr std::size_t kNuScenesFloats = 5;
constexpr std::size_t kFewestFloats = 3;
constexpr std::size_t kMostFloats = 8;

/// Blocks from all over the file. Each begins a point, whatever the points' width.
std::vector<float> sample_floats(std::string_view bytes) {
  constexpr std::size_t kBlock = 840;
  constexpr std::size_t kBlocks = 12;
  const std::size_t count = bytes.size() / sizeof(float);
  const std::size_t stride = kBlock * (count / (kBlock * kBlocks) + 1);
  std::vector<float> sample;
  for (std::size_t first = 0; first < count; first += stride) {
    const std::size_t size = std::min(kBlock, count - first);
    sample.resize(sample.size() + size);
    std::memcpy(&sample[sample.size() - size], &bytes[first * sizeof(float)], size * sizeof(float));
  }
  return sample;
}

/// nuScenes' fifth float is the beam's number. In KITTI's four, every fifth is anything at all.
bool has_beam_numbers(const std::vector<float>& sample) {
  bool some_beam = false;
  for (std::size_t i = 4; i < sample.size(); i += kNuScenesFloats) {
    const float beam = sample[i];
    if (!(beam >= 0.0F && beam < 256.0F && beam == std::floor(beam))) return false;
    some_beam |= beam > 0.0F;
  }
  return some_beam && sample.size() >= 8 * kNuScenesFloats;
}

/// The low half of a double is often a huge float, and the high half never is.
bool holds_doubles(const std::vector<float>& sample) {
  std::array<std::size_t, 4> huge{};
  for (std::size_t i = 0; i < sample.size(); ++i)
    huge[i % 4] += std::abs(sample[i]) > 1e10F ? 1 : 0;
  return huge[1] + huge[3] == 0 && std::min(huge[0], huge[2]) > 8 + sample.size() / 100;
}

constexpr std::size_t kFloatClasses = 32;

/// By its power of two, and by whether it is whole.
std::size_t class_of(float value) {
  if (value == 0.0F || !std::isfinite(value)) return 0;
  return 2 * (std::clamp(std::ilogb(value), -6, 8) + 7) + (value == std::floor(value) ? 1 : 0);
}

/// How much a float's place in points of `width` tells of its class, less what chance would: nats
/// in all. Columns differ most when they are the true ones.
double evidence_for_width(const std::vector<std::size_t>& classes, std::size_t width) {
  std::array<std::array<double, kFloatClasses>, kMostFloats> counts{};
  std::array<double, kFloatClasses> totals{};
  for (std::size_t i = 0, column = 0; i < classes.size(); ++i) {
    ++counts[column][classes[i]];
    ++totals[classes[i]];
    if (++column == width) column = 0;
  }
  double evidence = 0.0;
  for (std::size_t column = 0; column < width; ++column) {
    for (std::size_t k = 0; k < kFloatClasses; ++k) {
      const double count = counts[column][k];
      if (count > 0.0) evidence += count * std::log(count * width / totals[k]);
      if (totals[k] > 0.0) evidence -= 0.5;
    }
  }
  return evidence;
}

std::size_t floats_per_point(const std::vector<float>& sample) {
  constexpr double kConvincing = 20.0;  // nats
  std::vector<std::size_t> classes(sample.size());
  std::ranges::transform(sample, classes.begin(), class_of);
  std::array<double, kMostFloats + 1> evidence{};
  for (std::size_t width = kFewestFloats; width <= kMostFloats; ++width)
    evidence[width] = evidence_for_width(classes, width);
  const std::size_t best = std::ranges::max_element(evidence) - evidence.begin();
  if (evidence[best] < std::max(evidence[kKittiFloats], 0.0) + kConvincing)
    return has_beam_numbers(sample) ? kNuScenesFloats : kKittiFloats;
  // Two points at a time tell as much as one, and a little more where beams take turns.
  return best % 2 == 0 && evidence[best / 2] > 0.75 * evidence[best] ? best / 2 : best;
}

}  // namespace

Cloud read_bin(const CloudSource& source, bool named_as_nuscenes) {
  const std::string_view bytes = source.rest();
  const std::vector<float> sample = sample_floats(bytes);
  if (holds_doubles(sample))
    throw source.error("its numbers have 64 bits; save them as 32-bit floats");
  const std::size_t floats = named_as_nuscenes ? kNuScenesFloats : floats_per_point(sample);
  const std::size_t record = floats * sizeof(float);
  if (bytes.size() % record != 0) {
    throw source.error(fmt::format(
        "the file is cut off, or is no scan of {} floats a point: {} bytes are not a whole number "
        "of {}-byte points",
        floats, bytes.size(), record));
  }
  return read_binary_records(bytes, bytes.size() / record,
                             {{{0, record}, {4, record}, {8, record}}})
      .cloud;
}

}  // namespace wayfield
