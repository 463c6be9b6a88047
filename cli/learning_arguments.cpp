#include "parser.hpp"

namespace wayfield::cli {

void add_learning_commands(CLI::App& /*app*/, int& /*status*/) {}

}  // namespace wayfield::cli
