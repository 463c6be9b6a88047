#pragma once

#include <string>
#include <vector>

namespace wayfield::cli {

/// Becomes `python -m MODULE ARGUMENTS...`, with the package that was built or installed beside
/// this program. The interpreter is WAYFIELD_PYTHON, else the first on PATH. WAYFIELD_PROGRAM
/// tells it this program. Returns only by InputError.
[[noreturn]] void run_python(const std::string& module, std::vector<std::string> arguments);

}  // namespace wayfield::cli
