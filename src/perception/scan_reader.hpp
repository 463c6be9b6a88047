#pragma once

#include "perception/ground/mounting.hpp"
#include "perception/ground/steps.hpp"
#include "perception/sight/lasers.hpp"
#include "perception/sight/sight.hpp"

namespace wayfield {

/// What `GroundFilter` does, with all that the local map needs left open: where the beams went, the
/// ground that they met, and the shadows between.
class ScanReader final : public Beams {
 public:
  /// Throws InputError for a setting out of range.
  ScanReader(const PerceptionConfig& config, VehicleBox vehicle);
  ScanReader(const ScanReader&) = delete;
  ScanReader& operator=(const ScanReader&) = delete;

  /// If the scan `follows` the last one, lone returns that come again are kept, and `seen_ahead` is
  /// left to the caller, who knows more.
  const GroundScan& read(std::span<const CloudView> clouds, const RoadGuide& guide, bool follows);

  /// While it is on, cliffs are looked for all round, and things may hide nearly all the ground.
  void set_manoeuvring(bool on) { manoeuvring_ = on; }

  Vec2 position(std::size_t index) const;

  /// Whether the last scan saw the ground at `place`, or an obstacle alone hides it.
  bool reaches(Vec2 place) const {
    return has_lidar_ ? sight_.reaches(place) : lasers_.reach(place);
  }
  bool shows_grass() const { return sieve_.shows_grass(); }
  /// Whether grass at `place` is met so slantwise that it would hide a rock.
  bool is_veiled(Vec2 place) const;
  bool pass_through(Vec2 place, Interval heights) const override;
  /// Without hits and wakes.
  Survey survey() const;

 private:
  void make_room_for(std::size_t points);
  BinnedPoints points() { return {places_.data(), z_.data(), cells_.data()}; }

  MountingCheck check_lidar(const CloudView& cloud, std::size_t index);
  Plane bin(std::span<const CloudView> clouds);
  void find_ground(const Plane& near, const RoadGuide& guide);
  void label(std::span<const CloudView> clouds, const RoadGuide& guide, bool follows);
  void list_steps();

  PerceptionConfig config_;
  VehicleBox vehicle_;
  PolarGrid grid_{vehicle_.scale()};
  float scale_ = grid_.scale();
  float min_height_ = static_cast<float>(config_.min_height) * scale_;
  FloorMap floors_{grid_};
  Surface surface_{grid_};
  LevelMap levels_;
  StepFinder step_finder_{grid_, static_cast<float>(config_.min_step) * scale_};
  SightLines lines_{floors_, surface_};
  Sieve sieve_{lines_, scale_, static_cast<float>(config_.soft_height)};
  Sight sight_{floors_, sieve_, config_, vehicle_};
  Lasers lasers_{config_, vehicle_};
  Footprints footprints_{1.0F / (Footprints::kSquare * scale_)};
  std::vector<std::uint32_t> rules_ = std::vector<std::uint32_t>(PolarGrid::kCells + 1);

  bool manoeuvring_ = false;
  std::array<double, 16> heights_{};  ///< Of the first clouds' lidars, as last measured; or 0.
  bool has_lidar_ = false;            ///< One that is not a 2D laser.
  float eye_height_ = 0.0F;           ///< Of the highest.
  float eye_spread_ = 0.0F;           ///< The distance of the farthest from the grid's centre.
  std::size_t count_ = 0;
  std::vector<std::int32_t> places_;
  std::vector<std::int16_t> z_;
  std::vector<std::uint16_t> cells_;
  std::vector<PointLabel> labels_;
  std::vector<Point> obstacles_;
  std::vector<std::int32_t> sources_;
  std::vector<std::int32_t> feet_;
  std::vector<Step> steps_ = with_capacity<Step>(kMaxStepMarks);
  GroundScan scan_;
};

}  // namespace wayfield
