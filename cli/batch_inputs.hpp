#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace wayfield::cli {

struct BatchInput {
  std::string source;    ///< A file's path or a built-in scenario's name.
  std::string name;      ///< One safe path component, unlike any other input's in any letter case.
  bool is_test = false;  ///< It is an OpenSCENARIO file.
  std::string run;       ///< The number of a variation's run; those share a name.
  std::string refusal;   ///< Why a variation has no runs.
};

/// The stem, changed if it would lead out of a folder of results or onto one of its own files.
std::string safe_stem(const std::filesystem::path& source);

/// The inputs in the order given, with each folder replaced by the scenario files below it, and
/// each file once. Earlier results are not taken for inputs. Throws InputError for
/// a folder that cannot be listed or holds no input.
std::vector<BatchInput> find_batch_inputs(std::span<const std::string> arguments);

}  // namespace wayfield::cli
