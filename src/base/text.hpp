#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace wayfield {

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// With plain blanks and minus signs for the typeset ones of web pages and office programs.
std::string with_plain_signs(std::string text);

/// The bytes of the first letter of `text`; zero if it is not valid UTF-8.
std::size_t utf8_length(std::string_view text);

/// Any bytes as a line for a message: valid UTF-8, with '?' for control characters, and with the
/// middle left out if it is very long.
std::string one_line(std::string_view text);

/// The finite number that `text` spells, whatever the locale. Surrounding blanks are allowed.
std::optional<double> parse_number(std::string_view text);

/// Says that `text` is no number, with a hint if it has a decimal comma.
std::string not_a_number(std::string_view text);

/// True, yes, on or 1; false, no, off or 0; in any letter case.
std::optional<bool> parse_switch(std::string_view text);

/// The candidate that `word` most likely misspells or abbreviates. `candidates` is not empty.
std::string_view nearest_word(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace wayfield
