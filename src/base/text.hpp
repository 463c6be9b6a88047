#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace wayfield {

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);

/// The finite number that `text` spells, whatever the locale. Surrounding blanks are allowed.
std::optional<double> parse_number(std::string_view text);

/// Says that `text` is no number, with a hint if it has a decimal comma.
std::string not_a_number(std::string_view text);

/// True, yes, on or 1; false, no, off or 0; in any letter case.
std::optional<bool> parse_switch(std::string_view text);

/// The candidate that `word` most likely misspells or abbreviates. `candidates` is not empty.
std::string_view nearest_word(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace wayfield
