#pragma once

// Stands in for Highway where that is missing or older than 1.0, as on Ubuntu 22.04. A vector is one
// number and a mask one bool. It has only what the loops over points use.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <limits>
#include <type_traits>

#define HWY_NAMESPACE one_lane
#define HWY_SCALAR 1
#define HWY_TARGET HWY_SCALAR
#define HWY_ONCE 1
#define HWY_ATTR
#define HWY_INLINE inline
#define HWY_RESTRICT __restrict__
#define HWY_BEFORE_NAMESPACE() static_assert(true)
#define HWY_AFTER_NAMESPACE() static_assert(true)
#define HWY_EXPORT(function) static_assert(true)
#define HWY_DYNAMIC_DISPATCH(function) one_lane::function

namespace hwy::one_lane {

template <class T>
struct Tag {
  using Lane = T;
};

// clang-format off
template <class T, std::size_t> using CappedTag = Tag<T>;
template <class D> using TFromD = typename D::Lane;
template <class D> using Vec = TFromD<D>;
template <class D> using Mask = bool;
template <class T, class D> using Rebind = Tag<T>;
template <class D> using RebindToSigned = Tag<std::conditional_t<sizeof(Vec<D>) == 4, int, void>>;
template <class D> using RebindToUnsigned = Tag<std::make_unsigned_t<Vec<D>>>;

template <class D> constexpr std::size_t Lanes(D) { return 1; }
template <class D> Vec<D> Set(D, Vec<D> value) { return value; }
template <class D> Vec<D> Iota(D, Vec<D> first) { return first; }
template <class D> Vec<D> NaN(D) { return std::numeric_limits<Vec<D>>::quiet_NaN(); }
template <class D> Vec<D> SignBit(D) { return std::numeric_limits<Vec<D>>::min(); }

template <class D> Vec<D> Load(D, const Vec<D>* from) { return *from; }
template <class D> Vec<D> LoadU(D, const Vec<D>* from) { return *from; }
template <class D> void Store(Vec<D> value, D, Vec<D>* to) { *to = value; }
template <class D> void StoreU(Vec<D> value, D, Vec<D>* to) { *to = value; }
template <class D, class T> void LoadInterleaved3(D, const T* from, T& a, T& b, T& c) { a = from[0], b = from[1], c = from[2]; }
template <class D, class T> void LoadInterleaved4(D d, const T* from, T& a, T& b, T& c, T& e) { LoadInterleaved3(d, from, a, b, c), e = from[3]; }
template <class D, class T> void StoreInterleaved3(T a, T b, T c, D, T* to) { to[0] = a, to[1] = b, to[2] = c; }

/// Whole numbers wrap round, as in a vector.
template <class T> using Wide = std::conditional_t<std::is_integral_v<T>, long long, T>;
template <class T> T Add(T a, T b) { return static_cast<T>(Wide<T>{a} + b); }
template <class T> T Sub(T a, T b) { return static_cast<T>(Wide<T>{a} - b); }
template <class T> T Mul(T a, T b) { return static_cast<T>(Wide<T>{a} * b); }
template <class T> T Div(T a, T b) { return a / b; }
template <class T> T MulAdd(T a, T b, T c) { return a * b + c; }
template <class T> T Abs(T a) { return std::abs(a); }
template <class T> T Sqrt(T a) { return std::sqrt(a); }
template <class T> T Floor(T a) { return std::floor(a); }
template <class T> T CopySign(T size, T sign) { return std::copysign(size, sign); }
template <class T> T Min(T a, T b) { return a < b ? a : b; }
template <class T> T Max(T a, T b) { return a > b ? a : b; }
template <class T> T Clamp(T a, T low, T high) { return Min(Max(a, low), high); }

template <class T> T And(T a, T b) { return a & b; }
template <class T> T Or(T a, T b) { return a | b; }
template <class T> T Xor(T a, T b) { return a ^ b; }
template <class T> T Shl(T a, T bits) { return a << bits; }
template <int kBits, class T> T ShiftLeft(T a) { return a << kBits; }
template <int kBits, class T> T ShiftRight(T a) { return a >> kBits; }

template <class T> bool Eq(T a, T b) { return a == b; }
template <class T> bool Lt(T a, T b) { return a < b; }
template <class T> bool Gt(T a, T b) { return a > b; }
template <class T> bool TestBit(T a, T bit) { return (a & bit) != 0; }
inline bool AndNot(bool excluded, bool mask) { return !excluded && mask; }
template <class D> bool FirstN(D, std::size_t count) { return count > 0; }
template <class D> bool RebindMask(D, bool mask) { return mask; }
template <class D> std::size_t CountTrue(D, bool mask) { return mask ? 1 : 0; }
template <class T> T Compress(T a, bool) { return a; }
template <class T> T IfThenElse(bool mask, T yes, T no) { return mask ? yes : no; }
template <class T> T IfThenElseZero(bool mask, T yes) { return mask ? yes : T{}; }

template <class D, class T> Vec<D> BitCast(D, T a) { return std::bit_cast<Vec<D>>(a); }
template <class D, class T> Vec<D> PromoteTo(D, T a) { return a; }
// clang-format on

/// Both saturate.
template <class D, class T>
Vec<D> DemoteTo(D, T a) {
  using Limits = std::numeric_limits<Vec<D>>;
  return static_cast<Vec<D>>(Clamp<double>(a, Limits::lowest(), Limits::max()));
}
template <class D, class T>
Vec<D> ConvertTo(D d, T a) {
  return DemoteTo(d, a);
}

}  // namespace hwy::one_lane
