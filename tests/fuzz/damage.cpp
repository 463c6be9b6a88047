#include <algorithm>
#include <array>
#include <cctype>

#include "fuzz/readers.hpp"
#include "support/random.hpp"

namespace wayfield::testing {
namespace {

constexpr auto kOddNumbers = std::to_array<std::string_view>({"0",
                                                              "-0",
                                                              "1",
                                                              "-1",
                                                              "2",
                                                              "0.5",
                                                              "0.001",
                                                              "1e-9",
                                                              "1e-300",
                                                              "5e-324",
                                                              "90",
                                                              "-180",
                                                              "255",
                                                              "1000",
                                                              "99999999",
                                                              "-99999999",
                                                              "1e9",
                                                              "1e12",
                                                              "-1e12",
                                                              "1e19",
                                                              "1e308",
                                                              "-1e308",
                                                              "1e999",
                                                              "2147483647",
                                                              "-2147483648",
                                                              "4294967295",
                                                              "1099511627776",
                                                              "-9223372036854775808",
                                                              "nan",
                                                              "inf",
                                                              "1,5",
                                                              ""});

constexpr std::string_view kMarks = ",;:\"'#%&*-<>/[]{}= \t\n\r\f\xFF";

std::string_view line_around(std::string_view text, std::size_t at) {
  const std::size_t begin = at == 0 ? 0 : text.rfind('\n', at - 1) + 1;
  return text.substr(begin, std::min(text.find('\n', at), text.size() - 1) + 1 - begin);
}

}  // namespace

std::vector<std::string_view> numbers_written_in(std::string_view text) {
  std::vector<std::string_view> numbers;
  for (std::size_t at = 0; (at = text.find_first_of("0123456789", at)) != std::string_view::npos;) {
    std::size_t end = at;
    const auto goes_on = [&](char letter) {
      const bool exponent = letter == 'e' || letter == 'E';
      const bool its_sign = (letter == '-' || letter == '+') && (text[end - 1] | 32) == 'e';
      return std::isdigit(letter & 255) != 0 || letter == '.' || exponent || its_sign;
    };
    while (end < text.size() && goes_on(text[end])) ++end;
    if (at > 0 && text[at - 1] == '-') --at;
    numbers.push_back(text.substr(at, end - at));
    at = end;
  }
  return numbers;
}

std::string damaged(std::string input, unsigned seed) {
  if (input.empty()) return input;
  Random random(seed);
  const auto any_of = [&](const auto& all) {
    return all[random.integer(0, static_cast<int>(all.size()) - 1)];
  };
  const auto any_place = [&] { return random.integer(0, static_cast<int>(input.size()) - 1); };
  const auto replace = [&](std::string_view part, std::string_view with) {
    return input.replace(part.data() - input.data(), part.size(), std::string(with));
  };
  const std::vector<std::string_view> numbers = numbers_written_in(input);
  const std::string_view line = line_around(input, any_place());
  const int kind = random.integer(numbers.empty() ? 6 : 0, 11);
  if (kind < 6) {
    const std::string_view other = kind < 4 ? any_of(kOddNumbers) : any_of(numbers);
    return replace(any_of(numbers), other);
  }
  if (kind == 6) return replace(line, "");
  if (kind == 7) return replace(line, std::string(line).append(line));
  if (kind == 8) return replace(line, line_around(input, any_place()));
  const std::size_t at = any_place();
  if (kind == 9) return input.insert(at, 1, any_of(kMarks));
  if (kind == 10) return input.substr(0, at);
  input[at] = static_cast<char>(random.integer(0, 255));
  return input;
}

}  // namespace wayfield::testing
