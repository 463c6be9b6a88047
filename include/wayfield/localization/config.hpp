#pragma once

#include "wayfield/base/settings.hpp"

namespace wayfield {

struct LocalizationConfig {
  double cell = 1.0;
  double coast_time = 1.0;
  bool deskew = true;

  void declare(Settings& settings) {
    settings.add("cell", cell, "m", {0.05, 10.0},
                 "Side of the map's finest cells; every other length of the method scales with it");
    settings.add("coast_time", coast_time, "s", {0.0, 60.0},
                 "How long the pilot drives on by dead reckoning after the last scan that matched");
    settings.add("deskew", deskew,
                 "Places points by their own times. Turn it off for clouds that a driver has "
                 "already corrected for motion");
  }
};

}  // namespace wayfield
