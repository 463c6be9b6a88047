#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "wayfield/base/settings.hpp"

namespace wayfield {

class LstmNetwork;

/// The network in the bytes of a file from `wayfield learn predictor`. Throws InputError.
std::shared_ptr<const LstmNetwork> parse_lstm_weights(std::string_view bytes);

/// The learned predictor.
struct LstmConfig {
  std::string weights_file;
  /// Null: the built-in one. `load_models` (wayfield/io/model_files.hpp) sets it from the file.
  std::shared_ptr<const LstmNetwork> network;
  bool lanes = true;

  void declare(Settings& s) {
    s.add_path("weights", weights_file,
               "From 'wayfield learn predictor'; empty: the built-in ones");
    s.add("lanes", lanes, "One who is on a lane keeps to it, at speeds that the network suggests");
  }
};

}  // namespace wayfield
