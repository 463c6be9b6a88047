#pragma once

#include <span>
#include <vector>

#include "wayfield/perception/object.hpp"

namespace wayfield {

/// Bridges a detector's misses: an object that is no longer reported goes on as it last went.
class ObjectMemory {
 public:
  /// Objects are kept for `span` seconds, and while there are at most `capacity` in all.
  ObjectMemory(double span, std::size_t capacity);

  /// `reported`, and after them the remembered ones that none of them accounts for. `elapsed` is
  /// the time since the last call's measurements. Valid until the next call.
  std::span<const Object> recall(std::span<const Object> reported, double elapsed);

 private:
  struct Objects {
    std::vector<Object> objects;
    std::vector<double> unseen_for;
  };

  double span_;
  Objects known_;
  Objects before_;
};

}  // namespace wayfield
