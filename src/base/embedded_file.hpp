#pragma once

#include <span>
#include <string_view>

namespace wayfield {

/// A text file compiled into the program by wayfield_embed in cmake/Targets.cmake.
struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

std::span<const EmbeddedFile> scenario_files();  ///< scenarios/*.yaml
std::span<const EmbeddedFile> report_assets();   ///< src/report/assets/*

}  // namespace wayfield
