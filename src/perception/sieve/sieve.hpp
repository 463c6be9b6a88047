#pragma once

#include "perception/sieve/grass.hpp"
#include "perception/sieve/weather.hpp"

namespace wayfield {

/// Takes from the obstacle points those of what a vehicle can drive through.
class Sieve {
 public:
  Sieve(const SightLines& lines, float scale, float soft_height)
      : returns_(lines, scale), grass_(soft_height, scale), weather_(scale) {}

  void sift(const BinnedPoints& points, const Exposure& exposure, Labelled& found,
            FloorMap& floors) {
    returns_.begin(points, found);
    grass_.take_from(returns_, exposure);
    weather_.take_from(returns_, exposure);
    returns_.end(found, floors);
  }

  /// How high the grass may be at `place`; zero where the last scan showed none.
  float grass_at(Vec2 place) const { return grass_.height_near(returns_, place); }
  bool shows_grass() const { return grass_.is_about(); }

 private:
  Returns returns_;
  Grass grass_;
  Weather weather_;
};

}  // namespace wayfield
