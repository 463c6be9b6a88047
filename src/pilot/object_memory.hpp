#pragma once

#include <span>
#include <vector>

#include "wayfield/base/interval.hpp"
#include "wayfield/prediction/forecast.hpp"

namespace wayfield {

/// Moves `object` on by `elapsed` seconds. One that brakes goes on braking; speeding up is not
/// counted on.
void coast(Object& object, double elapsed);

/// Grows `object` by how much farther it may have strayed, as the time since it was measured goes
/// from `unseen.low` to `unseen.high`. `scale` is the vehicle's. One that `keeps_lane` strays less
/// to its sides.
void swell(Object& object, Interval unseen, double scale, bool keeps_lane = false);

/// Bridges a detector's misses: an object that is no longer reported goes on as it last went, and
/// swells.
class ObjectMemory {
 public:
  /// Objects are kept for `span` seconds, and while there are at most `capacity` in all.
  ObjectMemory(double span, std::size_t capacity, double scale);

  /// `reported`, which were measured at `time`, and after them the remembered ones that none of
  /// them accounts for. Valid until the next call.
  std::span<const Object> recall(std::span<const Object> reported, double time,
                                 std::span<const Forecast> last = {});
  /// That of the last call.
  double time() const { return time_; }

 private:
  struct Objects {
    std::vector<Object> objects;
    std::vector<double> unseen_for;
  };

  double span_;
  double scale_;
  double time_ = -kInfinity;
  Objects known_;
  Objects before_;
};

}  // namespace wayfield
