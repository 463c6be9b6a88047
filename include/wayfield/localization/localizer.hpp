#pragma once

#include <array>
#include <memory>
#include <span>
#include <string_view>

#include "wayfield/localization/config.hpp"
#include "wayfield/localization/motion.hpp"
#include "wayfield/perception/cloud.hpp"

namespace wayfield {

/// How a match ended. Only the first can be trusted.
enum class Match {
  kConverged,
  kNoPoints,    ///< The scan has too few valid points.
  kOffMap,      ///< Too little of the scan lies near anything in the map.
  kMismatch,    ///< Another place, or a wrong local minimum.
  kDegenerate,  ///< It fits, but could slide or turn, as in a corridor or on a bare plain.
  kAmbiguous,   ///< It fits as well at another pose nearby.
};

/// For a person. Points to a string literal.
std::string_view reason_for(Match match);

/// Where a scan lies in the map.
struct Fix {
  /// The best pose found. The guess itself if the scan does not fit the map at all.
  Pose3 map_from_vehicle;
  /// In the vehicle's frame, between the last two matches of `update`: m/s, and rad/s about x, y,
  /// z.
  Vec3 velocity;
  Vec3 turn_rate;
  /// Of the position along the map's x, y and z, then of turns about them; row by row.
  std::array<double, 36> covariance{};
  double score = 0.0;  ///< The share of the scan's sample that lies on the map's surfaces, 0 to 1.
  Match match = Match::kNoPoints;
  bool converged = false;  ///< Whether `match` is `kConverged`.
  /// With `kDegenerate`, the direction in the map along which the scan could slide, of length 1 and
  /// either sign; the pose is the guess along it. On a plain it is one of many. Else zero.
  Vec3 unobserved;
};

/// Finds lidar scans in a point-cloud map by the normal distributions transform.
///
/// The clouds of a call are one per lidar, taken at one moment. With their mountings left at the
/// identity, the "vehicle" is the sensor. Matching neither throws nor allocates, and a result is
/// valid until the next call.
class Localizer {
 public:
  enum class Search {
    kNear,  ///< From the guess alone.
    kWide,  ///< If that fails, also from places and headings around it.
  };

  /// The map's z axis points roughly up. Its points are not kept. Throws InputError for a setting
  /// out of range.
  explicit Localizer(const Cloud& map, const Pose3& first_guess = {},
                     const LocalizationConfig& config = {});
  Localizer(Localizer&&) noexcept;
  Localizer& operator=(Localizer&&) noexcept;
  ~Localizer();

  /// The next scan of a run, at `time` in seconds. The guess is the last pose, moved on at the last
  /// velocity. Points that have times are placed by that velocity, and the first such scan
  /// allocates.
  const Fix& update(double time, std::span<const CloudView> clouds) noexcept;

  /// One scan, from the caller's own guess. It has no velocity, so times are not used, and `update`
  /// does not learn of it.
  const Fix& align(std::span<const CloudView> clouds, const Pose3& guess,
                   Search search = Search::kWide) noexcept;

  /// Tells `update` where the vehicle was at `time`.
  void set_pose(double time, const Pose3& map_from_vehicle);

  /// Another map in the same frame. The motion so far is kept.
  void set_map(const Cloud& map);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace wayfield
