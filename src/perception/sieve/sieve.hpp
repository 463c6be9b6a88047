#pragma once

#include "perception/ground/point_loops.hpp"
#include "perception/sieve/point_index.hpp"
#include "perception/sieve/strays.hpp"
#include "perception/sight/sight_lines.hpp"

namespace wayfield {

/// Takes from the obstacle points those of what a vehicle can drive through: snow, rain, dust and
/// grass. A surface stops the beams, and gives returns side by side. These let beams through, and
/// give returns at random depths.
class Sieve {
 public:
  Sieve(float scale, float soft_height);

  struct Scan {
    const BinnedPoints& points;
    const SightLines& lines;
    Frame2 vehicle;   ///< In the world.
    float beam_step;  ///< The angle between neighbouring returns, rad.
    bool follows;     ///< Whether it goes on from the last.
  };

  /// Labels what it takes from `found`, and revises the `floors` that held nothing else.
  void sift(const Scan& scan, Labelled& found, FloorMap& floors);

  /// Whether the last scan showed grass within some two metres.
  bool is_grassy(Vec2 place) const;

 private:
  enum class Matter : std::uint8_t { kSolid, kAirborne, kGrass };

  static constexpr int kPatchSquares = 4;
  static constexpr int kPatchSide = PointIndex::kSide / kPatchSquares + 4;
  /// For each square metre, a count over the five by five around it.
  using Tally = std::array<std::uint16_t, static_cast<std::size_t>(kPatchSide) * kPatchSide>;

  static int patch_of(int square);
  static void tally(int square, int count, Tally& counts);

  void find_grass();
  void find_strays();
  void thin_out_weather();
  void remove(Labelled& found, FloorMap& floors);
  void revise_floor(int index, FloorMap& floors) const;

  bool is_low(int index) const;
  bool is_passed(int index) const;
  bool has_neighbours(int index, int wanted) const;
  float range_of(int index) const;
  void take(int index, Matter matter);

  float scale_;
  float soft_height_;
  PointIndex index_{scale_};
  Strays strays_{scale_};

  const Scan* scan_ = nullptr;
  std::span<const Point> points_;
  std::span<const std::int32_t> sources_;
  std::vector<Matter> matter_ = std::vector<Matter>(kUsualPoints);
  std::vector<int> taken_ = with_capacity<int>(kUsualPoints);
  /// By square: how many of its points are taken, and whether something solid stands in the grass.
  std::vector<int> taken_in_ = std::vector<int>(PointIndex::kSide * PointIndex::kSide);
  std::vector<bool> near_solid_ = std::vector<bool>(PointIndex::kSide * PointIndex::kSide);
  std::vector<int> lone_ = with_capacity<int>(kPixelRoom);
  std::vector<Point> lone_points_ = with_capacity<Point>(kPixelRoom);
  Tally flakes_{};
  Tally blades_{};
};

/// The angle between neighbouring returns of a cloud, rad: from 0.2 degrees, to 1 for a cloud in no
/// order.
float beam_step_of(const CloudView& cloud);

}  // namespace wayfield
