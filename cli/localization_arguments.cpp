#include "parser.hpp"

namespace wayfield::cli {

void add_localization_commands(CLI::App& /*app*/, int& /*status*/) {}

}  // namespace wayfield::cli
