#pragma once

#include <stdexcept>

namespace wayfield {

/// A file, setting or argument that cannot be used. The message reads "file:place: cause".
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace wayfield
