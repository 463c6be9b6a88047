#include "perception/ground/point_loops.hpp"

#include "perception/batched.hpp"

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "perception/ground/point_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace wayfield::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Ints = hn::RebindToSigned<Floats>;
using FloatLanes = hn::Vec<Floats>;

HWY_INLINE FloatLanes all(double value) { return hn::Set(Floats(), static_cast<float>(value)); }
HWY_INLINE hn::Vec<Ints> all_ints(std::int32_t value) { return hn::Set(Ints(), value); }

/// For each choice among eight lanes, the numbers of the chosen ones.
constexpr auto kChosenLanes = [] {
  std::array<std::array<std::uint8_t, 8>, 256> table{};
  for (int choice = 0; choice < 256; ++choice) {
    for (int lane = 0, count = 0; lane < 8; ++lane) {
      if ((choice >> lane) % 2 == 1) table[choice][count++] = lane;
    }
  }
  return table;
}();

/// Writes the chosen lanes, and may write a whole vector. A compressing store is slower.
template <class Tag>
HWY_INLINE std::size_t store_chosen(hn::Vec<Tag> lanes, hn::Mask<Tag> chosen, Tag tag,
                                    hn::TFromD<Tag>* out) {
#if HWY_TARGET <= HWY_AVX3 || HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE || \
    HWY_TARGET == HWY_SVE_256 || HWY_TARGET == HWY_SVE2_128
  hn::StoreU(hn::Compress(lanes, chosen), tag, out);
#else
  // Highway 1.0 compresses by a table too, but GCC copies that one to the stack for each call.
  std::array<std::uint8_t, 8> bits{};
  hn::StoreMaskBits(tag, chosen, bits.data());
  const auto order = hn::LoadU(hn::Rebind<std::uint8_t, Tag>(), kChosenLanes[bits[0]].data());
  hn::StoreU(hn::TableLookupLanes(lanes, hn::IndicesFromVec(tag, hn::PromoteTo(Ints(), order))),
             tag, out);
#endif
  return hn::CountTrue(tag, chosen);
}

/// Copies those of the `count` values after `values[0]` that differ from the one before, as few
/// do along a beam. Returns how many.
HWY_INLINE std::size_t without_repeats(const std::int32_t* values, std::size_t count,
                                       std::int32_t* out) {
  const Ints ints;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count; i += hn::Lanes(ints)) {
    const auto value = hn::LoadU(ints, values + 1 + i);
    const auto differs =
        hn::AndNot(hn::Eq(value, hn::LoadU(ints, values + i)), hn::FirstN(ints, count - i));
    kept += store_chosen(value, differs, ints, out + kept);
  }
  return kept;
}

HWY_INLINE FloatLanes in_metres(hn::Vec<Ints> units, float unit) {
  return hn::Mul(hn::ConvertTo(Floats(), units), all(unit));
}

/// `value` times `scale`, rounded, in the low 22 bits of two's complement. Converting takes five
/// instructions more.
HWY_INLINE hn::Vec<Ints> low_bits(FloatLanes value, double scale) {
  constexpr double kWholeNumbers = 0x1.8p23;  // From here, floats step by one.
  return hn::BitCast(Ints(), hn::MulAdd(value, all(scale), all(kWholeNumbers)));
}

/// atan2(y, x) + pi, to 1e-4 rad. `ratio` is the lesser of their sizes over the greater.
HWY_INLINE FloatLanes angle_from_behind(FloatLanes x, FloatLanes y, FloatLanes ratio) {
  const auto squared = hn::Mul(ratio, ratio);
  auto angle = hn::MulAdd(squared, all(-0.0389865), all(0.1462645));
  angle = hn::MulAdd(squared, angle, all(-0.3211750));
  angle = hn::Mul(ratio, hn::MulAdd(squared, angle, all(0.9992138)));
  angle = hn::IfThenElse(hn::Gt(hn::Abs(y), hn::Abs(x)), hn::Sub(all(0.5 * kPi), angle), angle);
  angle = hn::IfThenElse(hn::Lt(x, all(0.0)), hn::Sub(all(kPi), angle), angle);
  return hn::Add(hn::CopySign(angle, y), all(kPi));
}

/// A block of points about the grid's centre. Binning is in two loops, since one would be too long
/// for the processor to overlap its rounds.
struct MovedBlock {
  alignas(64) std::array<float, kPointBlock> x, y, z, ratio;
  alignas(64) std::array<float, kPointBlock> range;  ///< Not a number for no return.
};

/// Moves one whole block of points that lie `kFloats` floats apart.
template <int kFloats>
HWY_INLINE void move_block(const float* source, const Pose3& pose, MovedBlock& out) {
  const Floats floats;
  const auto row = [&](double Vec3::*part) {
    return [a = static_cast<float>(pose.axes[0].*part), b = static_cast<float>(pose.axes[1].*part),
            c = static_cast<float>(pose.axes[2].*part),
            d = static_cast<float>(pose.position.*part)](FloatLanes u, FloatLanes v, FloatLanes w) {
      return hn::MulAdd(all(a), u, hn::MulAdd(all(b), v, hn::MulAdd(all(c), w, all(d))));
    };
  };
  const auto to_x = row(&Vec3::x);
  const auto to_y = row(&Vec3::y);
  const auto to_z = row(&Vec3::z);
  for (std::size_t i = 0; i < kPointBlock; i += hn::Lanes(floats)) {
    FloatLanes u, v, w;
    if constexpr (kFloats == 3) {
      hn::LoadInterleaved3(floats, source + 3 * i, u, v, w);
    } else {
      FloatLanes unused;
      hn::LoadInterleaved4(floats, source + 4 * i, u, v, w, unused);
    }
    const auto x = to_x(u, v, w);
    const auto y = to_y(u, v, w);
    const auto returned = hn::Gt(hn::Add(hn::Add(hn::Abs(u), hn::Abs(v)), hn::Abs(w)), all(0.0));
    const auto range = hn::Sqrt(hn::MulAdd(x, x, hn::Mul(y, y)));
    const auto greater = hn::Max(hn::Max(hn::Abs(x), hn::Abs(y)), all(1e-9));
    hn::Store(x, floats, &out.x[i]);
    hn::Store(y, floats, &out.y[i]);
    hn::Store(to_z(u, v, w), floats, &out.z[i]);
    hn::Store(hn::Div(hn::Min(hn::Abs(x), hn::Abs(y)), greater), floats, &out.ratio[i]);
    hn::Store(hn::IfThenElse(returned, range, hn::NaN(floats)), floats, &out.range[i]);
  }
}

/// A key has the form of `CellPoints::lowest`. Meanwhile `next` is fetched into the cache.
HWY_INLINE void bin_block(const MovedBlock& moved, const BinLimits limits, const BinnedPoints out,
                          std::int32_t* HWY_RESTRICT keys, std::span<const std::byte> next) {
  constexpr int kTurn = 256 * PolarGrid::kSectors;
  const Floats floats;
  const Ints ints;
  const double per_unit = 1.0 / (kPlaceUnit * limits.scale);
  for (std::size_t i = 0; i < kPointBlock; i += hn::Lanes(floats)) {
    for (std::size_t byte = 16 * i; byte < 16 * (i + hn::Lanes(floats)); byte += 64)
      __builtin_prefetch(&next[std::min(byte, next.size() - 1)]);
    const auto x = hn::Load(floats, &moved.x[i]);
    const auto y = hn::Load(floats, &moved.y[i]);
    const auto ahead = hn::Add(x, all(limits.eye.x));
    const auto aside = hn::Add(y, all(limits.eye.y));
    const auto z = hn::Load(floats, &moved.z[i]);
    const auto range = hn::Load(floats, &moved.range[i]);

    // Comparisons with NaN are false, so such points are invalid.
    const auto in_range = hn::And(hn::Lt(range, all(limits.range)), hn::Lt(hn::Abs(z), all(60.0)));
    const auto on_body =
        hn::And(hn::And(hn::Lt(hn::Abs(ahead), all(limits.body.x)),
                        hn::Lt(hn::Abs(aside), all(limits.body.y))),
                hn::And(hn::Gt(z, all(0.15 * limits.scale)), hn::Lt(z, all(limits.body.z))));
    const auto valid = hn::RebindMask(ints, hn::AndNot(on_body, in_range));

    // Ring and sector, each with eight bits of fraction.
    const auto shifted = hn::MulAdd(range, all(1.0 / limits.scale), all(PolarGrid::kCore));
    const auto ring = hn::ShiftRight<PolarGrid::kRingShift - 8>(
        hn::Sub(hn::BitCast(ints, shifted), hn::BitCast(ints, all(PolarGrid::kCore))));
    const auto turn = angle_from_behind(x, y, hn::Load(floats, &moved.ratio[i]));
    const auto sector = hn::And(low_bits(turn, (kTurn - 1) / (2.0 * kPi)), all_ints(0x1FFFF));
    const auto cell = hn::Add(hn::Mul(hn::ShiftRight<8>(ring), all_ints(PolarGrid::kSectors)),
                              hn::ShiftRight<8>(sector));
    const auto within =
        hn::Or(hn::ShiftLeft<8>(hn::And(ring, all_ints(255))), hn::And(sector, all_ints(255)));
    const auto height = hn::IfThenElseZero(valid, hn::ShiftLeft<16>(low_bits(z, 1 / kHeightUnit)));

    const hn::Rebind<std::int16_t, Floats> shorts;
    const hn::Rebind<std::uint16_t, Floats> words;
    hn::StoreU(hn::Or(hn::ShiftLeft<16>(low_bits(aside, per_unit)),
                      hn::And(low_bits(ahead, per_unit), all_ints(0xFFFF))),
               ints, out.place + i);
    hn::StoreU(hn::DemoteTo(shorts, hn::ShiftRight<16>(height)), shorts, out.z + i);
    hn::StoreU(hn::DemoteTo(words, hn::IfThenElse(valid, cell, all_ints(PolarGrid::kCells))), words,
               out.cell + i);
    hn::StoreU(hn::Or(hn::Xor(height, hn::SignBit(ints)), within), ints, keys + i);
  }
}

/// What a block's points add to their cells.
struct CellEntries {
  std::array<std::int32_t, kPointBlock + 16> cell, lowest, layers;
};

/// Neighbours often share a cell, so those among each four are merged. Returns how many are left.
HWY_INLINE std::size_t merge_entries(const std::uint16_t* cells, const std::int32_t* keys,
                                     std::size_t count, CellEntries& out) {
  const Ints ints;
  const hn::RebindToUnsigned<Ints> words;
  [[maybe_unused]] const auto lane_numbers = hn::Iota(ints, 0);
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count; i += hn::Lanes(ints)) {
    const auto cell = hn::PromoteTo(ints, hn::LoadU(hn::Rebind<std::uint16_t, Ints>(), cells + i));
    auto lowest = hn::BitCast(words, hn::LoadU(ints, keys + i));
    auto layers =
        hn::Shl(hn::Set(words, 1),
                hn::And(hn::ShiftRight<CellPoints::kLayerShift>(lowest), hn::Set(words, 31)));
    auto keep = hn::FirstN(ints, count - i);
#if HWY_TARGET != HWY_SCALAR
    const auto whole =
        hn::Lt(hn::Or(lane_numbers, all_ints(3)), all_ints(static_cast<int>(count - i)));
    const auto merge_with = [&](auto other) HWY_ATTR {
      const auto same = hn::And(whole, hn::Eq(cell, other(cell)));
      lowest = hn::IfThenElse(hn::RebindMask(words, same), hn::Min(lowest, other(lowest)), lowest);
      layers = hn::Or(layers, hn::IfThenElseZero(hn::RebindMask(words, same), other(layers)));
      keep = hn::AndNot(hn::And(same, hn::Lt(other(lane_numbers), lane_numbers)), keep);
    };
    merge_with([](auto lanes) HWY_ATTR { return hn::Shuffle2301(lanes); });
    merge_with([](auto lanes) HWY_ATTR { return hn::Shuffle1032(lanes); });
    merge_with([](auto lanes) HWY_ATTR { return hn::Shuffle0123(lanes); });
#endif
    store_chosen(hn::BitCast(ints, lowest), keep, ints, &out.lowest[kept]);
    store_chosen(hn::BitCast(ints, layers), keep, ints, &out.layers[kept]);
    kept += store_chosen(cell, keep, ints, &out.cell[kept]);
  }
  return kept;
}

void bin_cloud(const CloudView& cloud, const BinLimits& limits, const BinnedPoints& out,
               FloorMap& floors) {
  std::array<std::int32_t, kPointBlock> keys;
  std::array<Point, kPointBlock> packed{};
  MovedBlock moved;
  Pose3 grid_from_lidar = cloud.vehicle_from_lidar;
  grid_from_lidar.position = grid_from_lidar.position - Vec3{limits.eye.x, limits.eye.y, 0.0};
  CellEntries entries;
  const bool aligned = reinterpret_cast<std::uintptr_t>(cloud.data) % alignof(float) == 0;
  for (std::size_t first = 0; first < cloud.size; first += kPointBlock) {
    const std::size_t count = std::min(kPointBlock, cloud.size - first);
    const BinnedPoints block = out.from(first);
    // The last point may lack its padding, so the last block is always copied.
    const bool in_place =
        aligned && first + count < cloud.size && (cloud.stride == 12 || cloud.stride == 16);
    if (!in_place) {
      for (std::size_t i = 0; i < count; ++i) packed[i] = cloud[first + i];
    }
    const float* source =
        in_place ? static_cast<const float*>(cloud.data) + first * cloud.stride / 4 : &packed[0].x;
    if (in_place && cloud.stride == 16) {
      move_block<4>(source, grid_from_lidar, moved);
    } else {
      move_block<3>(source, grid_from_lidar, moved);
    }
    const std::size_t next = first + 2 * count < cloud.size ? first + count : first;
    bin_block(
        moved, limits, block, keys.data(),
        {static_cast<const std::byte*>(cloud.data) + next * cloud.stride, count * cloud.stride});
    const std::size_t merged = merge_entries(block.cell, keys.data(), count, entries);
    EightCells* cells = floors.cells.data();
    std::size_t i = 0;
    const auto enter = [&](std::uint32_t cell) HWY_ATTR {
      std::uint32_t& lowest = cells[cell / 8].lowest[cell % 8];
      lowest = std::min<std::uint32_t>(lowest, entries.lowest[i]);
      cells[cell / 8].layers[cell % 8] |= entries.layers[i++];
    };
    for_each_batched(std::span<const std::int32_t>(entries.cell).first(merged), enter);
  }
}

/// One block's obstacle points.
struct RaisedBlock {
  std::array<std::int32_t, kPointBlock + 16> place{};
  std::array<std::int32_t, kPointBlock + 16> height{};
  std::size_t count = 0;
};

HWY_INLINE void label_block(const BinnedPoints points, std::size_t first, const std::int32_t* rules,
                            float scale, Labelled& out, RaisedBlock& raised) {
  const Ints ints;
  const hn::Rebind<std::uint8_t, Ints> bytes;
  const auto label = [](PointLabel value) { return all_ints(static_cast<int>(value)); };
  const auto lowest_foot = all_ints(static_cast<int>(0.03F * scale / kHeightUnit));
  const auto mirrored = all_ints(static_cast<int>(-0.4F / kHeightUnit));
  const auto lane_numbers = hn::Iota(ints, 0);  // It is put together in memory, which is slow.
  auto* labels = reinterpret_cast<std::uint8_t*>(out.labels + first);
  std::int32_t* feet = out.feet + out.foot_count;
  std::int32_t* sources = out.sources + out.obstacle_count;
  std::size_t count = 0;
  for (std::size_t i = 0; i < kPointBlock; i += hn::Lanes(ints)) {
    const auto rule = hn::LoadU(ints, rules + i);
    const auto z = hn::PromoteTo(ints, hn::LoadU(hn::Rebind<std::int16_t, Ints>(), points.z + i));
    const auto height = hn::Sub(z, hn::ShiftRight<16>(rule));
    const auto above = hn::Gt(height, hn::And(hn::ShiftRight<7>(rule), all_ints(63 << 3)));
    const auto overhead = hn::Gt(height, hn::And(hn::ShiftLeft<2>(rule), all_ints(63 << 6)));
    auto result = hn::IfThenElse(above, label(PointLabel::kObstacle), hn::And(rule, all_ints(7)));
    result = hn::IfThenElse(overhead, label(PointLabel::kOverhead), result);
    result = hn::IfThenElse(hn::Lt(height, mirrored), label(PointLabel::kInvalid), result);
    hn::StoreU(hn::DemoteTo(bytes, result), bytes, labels + i);

    const auto obstacle = hn::AndNot(overhead, above);
    const auto index = hn::Add(lane_numbers, all_ints(static_cast<std::int32_t>(first + i)));
    store_chosen(index, obstacle, ints, sources + count);
    store_chosen(hn::LoadU(ints, points.place + i), obstacle, ints, &raised.place[count]);
    count += store_chosen(height, obstacle, ints, &raised.height[count]);
    const auto foot = hn::And(hn::TestBit(rule, all_ints(8)), hn::Gt(height, lowest_foot));
    feet += store_chosen(index, hn::AndNot(above, foot), ints, feet);
  }
  raised.count = count;
  out.foot_count = feet - out.feet;
}

HWY_INLINE void add_obstacles(const RaisedBlock& raised, float scale, Labelled& out) {
  constexpr double kBodyHeight = 1.5;  // m. What is higher does not stand on the ground below it.
  const Floats floats;
  const Ints ints;
  const auto per_metre = all(out.footprints->per_metre);
  const auto square = [&](FloatLanes value) {
    return hn::And(hn::ConvertTo(ints, hn::MulAdd(value, per_metre, all(Footprints::kOffset))),
                   all_ints(Footprints::kSide - 1));
  };
  std::array<std::int32_t, 1 + kPointBlock + 16> every;
  every[0] = -1;
  std::size_t count = 0;
  float* obstacles = &out.obstacles[out.obstacle_count].x;
  for (std::size_t i = 0; i < raised.count; i += hn::Lanes(floats)) {
    const auto place = hn::LoadU(ints, &raised.place[i]);
    const auto x = in_metres(hn::ShiftRight<16>(hn::ShiftLeft<16>(place)), kPlaceUnit * scale);
    const auto y = in_metres(hn::ShiftRight<16>(place), kPlaceUnit * scale);
    const auto height = in_metres(hn::LoadU(ints, &raised.height[i]), kHeightUnit);
    hn::StoreInterleaved3(x, y, height, floats, obstacles + 3 * i);
    const auto stands =
        hn::And(hn::FirstN(floats, raised.count - i), hn::Lt(height, all(kBodyHeight * scale)));
    count += store_chosen(hn::Or(hn::ShiftLeft<8>(square(y)), square(x)),
                          hn::RebindMask(ints, stands), ints, &every[1 + count]);
  }
  std::array<std::int32_t, kPointBlock + 16> squares;
  count = without_repeats(every.data(), count, squares.data());
  bool* covered = out.footprints->covered.data();
  for_each_batched(std::span<const std::int32_t>(squares).first(count),
                   [covered](std::int32_t index) HWY_ATTR { covered[index] = true; });
  out.obstacle_count += raised.count;
}

void label_cloud(const BinnedPoints& points, std::size_t count, const std::uint32_t* rules,
                 float scale, Labelled& out) {
  std::fill_n(points.cell + count, kPointBlock, PolarGrid::kCells);
  std::array<std::int32_t, kPointBlock> block_rules;
  RaisedBlock raised;
  for (std::size_t first = 0; first < count; first += kPointBlock) {
    const BinnedPoints block = points.from(first);
    // Plain loads, since the gather instruction is slower on many processors.
    for (std::size_t line = 0; line < kPointBlock; line += 16) {
      __builtin_prefetch(block.place + line);
      __builtin_prefetch(block.z + line);
#pragma GCC unroll 16
      for (std::size_t i = line; i < line + 16; ++i) {
        std::uint32_t rule = rules[block.cell[i]];
        asm("" : "+r"(rule));  // Else GCC puts vectors together from them, which is slower.
        block_rules[i] = static_cast<std::int32_t>(rule);
      }
    }
    label_block(block, first, block_rules.data(), scale, out, raised);
    add_obstacles(raised, scale, out);
  }
}

std::size_t key_pixels(const PixelKeys raster, std::span<const Point> points, std::int32_t* keys) {
  const Floats floats;
  const Ints ints;
  std::array<Point, 16> last{};
  std::array<std::int32_t, 1 + kPointBlock + 16> every{-1};
  std::size_t count = 0;
  for (std::size_t i = 0; i < points.size(); i += hn::Lanes(floats)) {
    const bool whole = i + hn::Lanes(floats) <= points.size();
    if (!whole) std::ranges::copy(points.subspan(i), last.begin());
    FloatLanes x, y, z;
    hn::LoadInterleaved3(floats, whole ? &points[i].x : &last[0].x, x, y, z);
    x = hn::Mul(x, all(raster.per_metre));
    y = hn::Mul(y, all(raster.per_metre));
    const auto valid = hn::And(
        hn::And(hn::Lt(hn::Abs(x), all(raster.reach)), hn::Lt(hn::Abs(y), all(raster.reach))),
        hn::And(hn::Eq(z, z), hn::FirstN(floats, points.size() - i)));
    const auto whole_part = [&](FloatLanes value) {
      return hn::ConvertTo(ints, hn::Floor(hn::IfThenElseZero(valid, value)));
    };
    const auto column = hn::Add(whole_part(x), all_ints(raster.middle));
    const auto row = hn::Add(whole_part(y), all_ints(raster.middle));
    const auto height =
        whole_part(hn::Clamp(hn::Mul(z, all(1.0F / raster.z_unit)), all(0.0), all(255.0)));
    count += store_chosen(hn::Or(hn::Or(hn::ShiftLeft<20>(row), hn::ShiftLeft<8>(column)), height),
                          hn::RebindMask(ints, valid), ints, &every[1 + count]);
  }
  return without_repeats(every.data(), count, keys);
}

}  // namespace wayfield::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wayfield {

HWY_EXPORT(bin_cloud);
HWY_EXPORT(label_cloud);
HWY_EXPORT(key_pixels);

std::size_t PixelKeys::make(std::span<const Point> points, std::int32_t* keys) const {
  return HWY_DYNAMIC_DISPATCH(key_pixels)(*this, points, keys);
}

void bin_points(const CloudView& cloud, const BinLimits& limits, const BinnedPoints& out,
                FloorMap& floors) {
  HWY_DYNAMIC_DISPATCH(bin_cloud)(cloud, limits, out, floors);
}

void label_points(const BinnedPoints& points, std::size_t count, const std::uint32_t* rules,
                  float scale, Labelled& out) {
  HWY_DYNAMIC_DISPATCH(label_cloud)(points, count, rules, scale, out);
}

}  // namespace wayfield
#endif
