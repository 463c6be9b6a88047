#pragma once

#include <nlohmann/json_fwd.hpp>

#include "sim/staging.hpp"
#include "wayfield/sim/run.hpp"

namespace wayfield {

/// The member "test" of summary.json: how a drive did on the card's test, beside the references.
nlohmann::ordered_json test_summary(const TestCard& card, const Drive& drive);

}  // namespace wayfield
