#pragma once

#include <functional>
#include <string_view>

namespace wayfield::openscenario {

/// The value of what stands between "${" and "}", with 1 for true and 0 for false. `parameter`
/// gives a parameter's value by its name. Throws InputError, which names no file.
double evaluate(std::string_view expression,
                const std::function<double(std::string_view)>& parameter);

}  // namespace wayfield::openscenario
