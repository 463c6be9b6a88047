#pragma once

#include <string>

#include "wayfield/base/settings.hpp"

namespace wayfield {

/// The learned predictor.
struct LstmConfig {
  std::string weights_file;

  void declare(Settings& s) {
    s.add_path("weights", weights_file,
               "From 'wayfield learn predictor'; empty: the built-in ones");
  }
};

}  // namespace wayfield
