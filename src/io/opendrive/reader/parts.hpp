#pragma once

#include "io/opendrive/network.hpp"
#include "io/xml_file.hpp"

namespace wayfield::opendrive {

/// An attribute within the limits on coordinates.
double measure(const XmlFile& file, pugi::xml_node node, const char* name);
double measure(const XmlFile& file, pugi::xml_node node, const char* name, double fallback);
int lane_id(const XmlFile& file, pugi::xml_node node, const char* name);
/// The attribute `name` in m/s, by the node's `unit` or else by `usual_unit`.
double speed_in(const XmlFile& file, pugi::xml_node node, const char* name,
                std::string_view usual_unit);

Road read_road(const XmlFile& file, pugi::xml_node node);

/// Adds the signals and objects of the roads in `nodes`, which are those of the network.
void read_furniture(const XmlFile& file, const std::vector<pugi::xml_node>& nodes,
                    Network& network);

/// Fills in each lane's `onward`, from the links of roads and the junctions.
void join_lanes(const XmlFile& file, Network& network);

}  // namespace wayfield::opendrive
