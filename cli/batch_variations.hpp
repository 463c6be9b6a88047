#pragma once

// What OpenSCENARIO files mean for a batch's inputs.

#include "batch_inputs.hpp"

namespace wayfield::cli {

/// Of a folder's files, if any is a scenario: takes out the catalogues, the roads, and the
/// scenarios that one of the variations varies.
void drop_parts_of_tests(std::vector<std::string>& files);

/// With each variation file replaced by its runs or, if `sample` is above zero, by at most that
/// many. One that is refused stays, with its `refusal`. Stops soon after `most` inputs.
std::vector<BatchInput> with_variations(std::vector<BatchInput> inputs, int sample, int seed,
                                        std::size_t most);

}  // namespace wayfield::cli
