#pragma once

#include <algorithm>
#include <array>

#include "io/table.hpp"
#include "io/xml_file.hpp"

namespace wayfield::sumo {

/// Whether a lane, a connection or a lane change is open to vehicles of that class.
inline bool lets(std::string_view kind, pugi::xml_node node, const char* allow = "allow",
                 const char* disallow = "disallow") {
  const auto lists_it = [&](const char* name) {
    return std::ranges::any_of(
        split_fields(node.attribute(name).value(), ' '),
        [&](const std::string& word) { return word == kind || word == "all"; });
  };
  return *node.attribute(allow).value() != '\0' ? lists_it(allow) : !lists_it(disallow);
}

inline bool lets_cars(pugi::xml_node node) { return lets("passenger", node); }

/// `side` is "changeLeft" or "changeRight".
inline bool lets_cars_change(pugi::xml_node lane, const char* side) {
  return lets("passenger", lane, side, "");
}

/// Whether a lane has traffic that a car may meet in a junction. Trains have their own signals.
inline bool has_road_traffic(pugi::xml_node lane) {
  return std::ranges::any_of(std::array{"passenger", "bicycle", "bus", "tram", "taxi", "delivery",
                                        "truck", "coach", "motorcycle", "moped", "hov"},
                             [&](const char* kind) { return lets(kind, lane); });
}

}  // namespace wayfield::sumo
