#pragma once

#include <span>
#include <vector>

#include "wayfield/base/interval.hpp"
#include "wayfield/perception/object.hpp"

namespace wayfield {

/// Moves `object` on by `elapsed` seconds. One that brakes goes on braking; speeding up is not
/// counted on.
void coast(Object& object, double elapsed);

/// Bridges a detector's misses: an object that is no longer reported goes on as it last went.
class ObjectMemory {
 public:
  /// Objects are kept for `span` seconds, and while there are at most `capacity` in all.
  ObjectMemory(double span, std::size_t capacity);

  /// `reported`, which were measured at `time`, and after them the remembered ones that none of
  /// them accounts for. Valid until the next call.
  std::span<const Object> recall(std::span<const Object> reported, double time);
  /// That of the last call.
  double time() const { return time_; }

 private:
  struct Objects {
    std::vector<Object> objects;
    std::vector<double> unseen_for;
  };

  double span_;
  double time_ = -kInfinity;
  Objects known_;
  Objects before_;
};

}  // namespace wayfield
