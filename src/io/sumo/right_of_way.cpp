#include "io/sumo/right_of_way.hpp"

#include <fmt/core.h>

#include <utility>

#include "io/table.hpp"

namespace wayfield::sumo {
namespace {

/// A digit for each link, with the first link's last.
std::string_view bits_of(const XmlFile& file, pugi::xml_node request, const char* name,
                         std::size_t links) {
  const std::string_view bits = request.attribute(name).value();
  if (bits.size() < links || bits.find_first_not_of("01") != std::string_view::npos) {
    throw file.error(
        request,
        fmt::format("{}: expected a 0 or 1 for each of the junction's {} links", name, links));
  }
  return bits;
}

}  // namespace

bool RightOfWay::apply(const XmlFile& file, pugi::xml_node junction,
                       std::vector<Lanelet>& lanelets) {
  std::vector<int> links;
  for (const std::string& lane : split_fields(junction.attribute("incLanes").value(), ' ')) {
    for (const int link : std::exchange(links_[lane], {})) links.push_back(link);
  }
  bool has_foes = false;
  for (const pugi::xml_node request : junction.children("request")) {
    const std::int64_t index = file.integer_attribute(request, "index");
    if (index < 0) throw file.error(request, "a request's index must not be below 0");
    const std::string_view response = bits_of(file, request, "response", links.size());
    has_foes =
        has_foes || bits_of(file, request, "foes", links.size()).find('1') != std::string::npos;
    // The links of pedestrian crossings come last.
    if (index >= std::ssize(links) || links[index] < 0) continue;
    Lanelet& lanelet = lanelets[links[index]];
    if (lanelet.sign == Lanelet::Sign::kAllWayStop) continue;
    for (std::size_t other = 0; other < links.size(); ++other) {
      if (response[response.size() - 1 - other] == '1' && links[other] >= 0)
        lanelet.gives_way_to.push_back(links[other]);
    }
  }
  return has_foes;
}

}  // namespace wayfield::sumo
