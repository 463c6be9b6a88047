#pragma once

#include <span>
#include <string>
#include <string_view>

namespace wayfield {

/// A page made of the named files of assets/, by their endings: styles, body, and scripts in the
/// order given. The scripts find `json` in the element "data". The page may load nothing else.
std::string html_page(std::span<const std::string_view> assets, std::string_view json);

}  // namespace wayfield
