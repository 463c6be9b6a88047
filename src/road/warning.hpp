#pragma once

#include <string>
#include <string_view>

namespace wayfield {

/// Begins a note that says where the drive departs from its input.
inline constexpr std::string_view kWarning = "Warning: ";

inline std::string warning(std::string_view text) { return std::string(kWarning).append(text); }

}  // namespace wayfield
