#pragma once

#include <span>
#include <string>

#include "wayfield/geometry/sketch.hpp"

/// Numbers as printable text, one character for a small one. assets/unpack.js reads them back.
/// Places are stored relative to `origin`, so that UTM coordinates cost and lose nothing.
namespace wayfield {

/// Each value rounded to `step`. One that is not finite repeats the one before.
std::string pack_series(std::span<const double> values, double step);

/// To 1 cm. Corners that are not finite are left out.
std::string pack_shapes(std::span<const Polyline> shapes, Vec2 origin);

/// The 5 cm cells that hold a point, or every `stride`th of them.
std::string pack_points(std::span<const Polyline> groups, Vec2 origin, int stride);

/// In 64 levels. Empty if the map's sizes do not agree, or its outline is not finite.
std::string pack_heat(const HeatMap& heat, Vec2 origin);

}  // namespace wayfield
