#include "report/town_overview.hpp"

#include <array>

#include "report/page.hpp"

namespace wayfield {

std::string town_overview(const std::string& json) {
  constexpr auto kAssets = std::to_array<std::string_view>(
      {"page.css", "overview.css", "town.css", "town.html", "table.html", "numbers.js", "dom.js",
       "table.js", "town_map.js", "town.js"});
  return html_page(kAssets, json);
}

}  // namespace wayfield
