#pragma once

#include <string>

#include "wayfield/base/error.hpp"

namespace wayfield::testing {

/// The message of the InputError that `work` throws, or "no error".
template <class Work>
std::string error_of(Work&& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace wayfield::testing
