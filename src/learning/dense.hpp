#pragma once

// Loops over plain arrays, for use inside simd::dispatch.

#include <bit>
#include <cstdint>
#include <cstring>

#include "base/simd.hpp"

namespace wayfield::dense {

inline simd::Lanes load(const double* from) {
  simd::Lanes lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

inline void store(simd::Lanes lanes, double* to) { std::memcpy(to, &lanes, sizeof lanes); }

/// `count`, rounded up to whole vectors.
constexpr int padded(int count) { return (count + simd::kLanes - 1) / simd::kLanes * simd::kLanes; }

inline double dot(const double* a, const double* b, int count) {
  simd::Lanes even{};
  simd::Lanes odd{};
  int i = 0;
  for (; i + 2 * simd::kLanes <= count; i += 2 * simd::kLanes) {
    even += load(a + i) * load(b + i);
    odd += load(a + i + simd::kLanes) * load(b + i + simd::kLanes);
  }
  if (i + simd::kLanes <= count) {
    even += load(a + i) * load(b + i);
    i += simd::kLanes;
  }
  double total = simd::sum(even + odd);
  for (; i < count; ++i) total += a[i] * b[i];
  return total;
}

/// to += scale * from.
inline void add(double scale, const double* from, double* to, int count) {
  int i = 0;
  for (; i + simd::kLanes <= count; i += simd::kLanes) {
    store(load(to + i) + scale * load(from + i), to + i);
  }
  for (; i < count; ++i) to[i] += scale * from[i];
}

/// exp(-x) for x >= 0, to a relative 1e-14. It levels off at 1e-130, clear of subnormal products.
inline simd::Lanes decay(simd::Lanes x) {
  using Bits = std::uint64_t __attribute__((vector_size(sizeof(simd::Lanes))));
  constexpr double kLn2 = 0.6931471805599453;
  constexpr double kRounder = 0x1.8p52;  // Adding it leaves the nearest integer in the low bits.
  const simd::Lanes power = -simd::min(simd::all(300.0), x);
  const simd::Lanes rounded = power * (1.0 / kLn2) + kRounder;
  const simd::Lanes rest = power - (rounded - kRounder) * kLn2;
  simd::Lanes series = simd::all(1.0);
#pragma GCC unroll 11
  for (int order = 11; order > 0; --order) series = series * (rest * (1.0 / order)) + 1.0;
  return series * std::bit_cast<simd::Lanes>((std::bit_cast<Bits>(rounded) + 1023) << 52);
}

}  // namespace wayfield::dense
