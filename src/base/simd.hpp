#pragma once

// Short vectors for small dense kernels, in the vector extension that GCC and Clang share.

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace wayfield::simd {

inline constexpr int kLanes = 4;
using Lanes = double __attribute__((vector_size(kLanes * sizeof(double)), aligned(32)));

/// What comparing lanes gives: all bits, or none.
using Mask = std::int64_t __attribute__((vector_size(kLanes * sizeof(double)), aligned(32)));

inline Lanes all(double value) { return Lanes{value, value, value, value}; }
/// Lanes of `b` that are NaN are passed over.
inline Lanes max(Lanes a, Lanes b) { return b > a ? b : a; }
inline Lanes min(Lanes a, Lanes b) { return b < a ? b : a; }
inline Lanes max(Lanes a, double b) { return max(a, all(b)); }
inline Lanes min(Lanes a, double b) { return min(a, all(b)); }
// For formulas that are written once for a number and for lanes.
inline double max(double a, double b) { return b > a ? b : a; }
inline double min(double a, double b) { return b < a ? b : a; }
inline double pow(double a, double power) { return std::pow(a, power); }
inline Lanes pow(Lanes a, double power) {
  return Lanes{pow(a[0], power), pow(a[1], power), pow(a[2], power), pow(a[3], power)};
}
inline Lanes abs(Lanes a) { return max(a, -a); }
inline double sum(Lanes a) { return (a[0] + a[2]) + (a[1] + a[3]); }
inline double largest(Lanes a) {
  const Lanes pairs = max(a, Lanes{a[2], a[3], a[0], a[1]});
  return pairs[1] > pairs[0] ? pairs[1] : pairs[0];
}

// By value, because the standard ones return references, which keeps GCC from vectorising a loop.
inline float larger(float a, float b) { return a > b ? a : b; }
inline float smaller(float a, float b) { return a < b ? a : b; }

inline constexpr int kFloatLanes = 8;
using Floats = float __attribute__((vector_size(32), aligned(32)));
using Ints = std::int32_t __attribute__((vector_size(32), aligned(32)));
using Words = std::uint32_t __attribute__((vector_size(32), aligned(32)));
using Shorts = std::int16_t __attribute__((vector_size(16)));

inline Floats larger(Floats a, Floats b) { return a > b ? a : b; }
inline Floats smaller(Floats a, Floats b) { return a < b ? a : b; }
inline Ints larger(Ints a, Ints b) { return a > b ? a : b; }
inline Ints smaller(Ints a, Ints b) { return a < b ? a : b; }
inline Floats abs(Floats a) { return larger(a, -a); }
inline Floats sqrt(Floats a) {
  for (int i = 0; i < kFloatLanes; ++i) a[i] = __builtin_sqrtf(a[i]);
  return a;
}
/// The highest bit is taken as a sign.
inline Floats to_floats(Words a) {
  return __builtin_convertvector(reinterpret_cast<Ints>(a), Floats);
}
inline bool any(Ints mask) {
  const auto pairs = reinterpret_cast<Mask>(mask);
  return (pairs[0] | pairs[1] | pairs[2] | pairs[3]) != 0;
}

template <class Vector>
Vector load(const void* source) {
  Vector vector;
  std::memcpy(&vector, source, sizeof vector);
  return vector;
}
template <class Vector>
void store(Vector vector, void* target) {
  std::memcpy(target, &vector, sizeof vector);
}
inline Ints widened(const std::int16_t* source) {
  return __builtin_convertvector(load<Shorts>(source), Ints);
}
inline void narrow(Ints vector, std::int16_t* target) {
  store(__builtin_convertvector(vector, Shorts), target);
}

/// `N` numbers, padded with zeros to whole vectors.
template <int N>
struct Packed {
  static constexpr int kChunks = (N + kLanes - 1) / kLanes;

  // Both compilers let a vector be read as its elements.
  double& operator[](int index) { return reinterpret_cast<double*>(chunks)[index]; }
  double operator[](int index) const { return reinterpret_cast<const double*>(chunks)[index]; }

  /// Zero, but for `value` at `index`.
  static Packed unit(int index, double value) {
    Packed result;
    for (int i = 0; i < kChunks; ++i)
      result.chunks[i] = Lanes{0, 1, 2, 3} == all(index - i * kLanes) ? all(value) : Lanes{};
    return result;
  }

  /// Adds `scale * other`, over the chunks that both have.
  template <int M>
  void add(double scale, const Packed<M>& other) {
    constexpr int kShared = kChunks < Packed<M>::kChunks ? kChunks : Packed<M>::kChunks;
    for (int i = 0; i < kShared; ++i) chunks[i] += scale * other.chunks[i];
  }

  double dot(const Packed& other) const {
    Lanes total = chunks[0] * other.chunks[0];
    for (int i = 1; i < kChunks; ++i) total += chunks[i] * other.chunks[i];
    return sum(total);
  }

  Lanes chunks[kChunks] = {};
};

template <std::size_t N>
Packed<N> packed(const std::array<double, N>& values) {
  static_assert(N % 2 == 0);
  Packed<N> result;
  for (std::size_t i = 0; i < N / kLanes; ++i)
    std::memcpy(&result.chunks[i], &values[i * kLanes], sizeof(Lanes));
  // Put together in memory, this chunk would stall the load that follows.
  if constexpr (N % kLanes != 0) result.chunks[N / kLanes] = Lanes{values[N - 2], values[N - 1]};
  return result;
}

#if defined(__x86_64__) && !defined(__AVX2__)
// Clang flattens one level only. A vector that a deeper call returned would then be looked for in
// the wrong register, so Clang is left to inline what it safely can.
template <class Kernel>
#ifndef __clang__
__attribute__((flatten))
#endif
__attribute__((target("avx2,fma,bmi,bmi2"))) auto
run_with_avx2(Kernel& kernel) {
  return kernel();
}
#endif

/// Runs `kernel()`, compiled with all that it calls for the widest vectors that this CPU has.
template <class Kernel>
auto dispatch(Kernel kernel) {
#if defined(__x86_64__) && !defined(__AVX2__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2"))
    return run_with_avx2(kernel);
#endif
  return kernel();
}

}  // namespace wayfield::simd
