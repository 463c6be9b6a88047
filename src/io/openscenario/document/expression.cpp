#include "io/openscenario/document/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "io/limits.hpp"
#include "wayfield/base/error.hpp"
#include "wayfield/geometry/pose.hpp"

namespace wayfield::openscenario {
namespace {

struct Function {
  std::string_view name;
  int arguments;
  double (*apply)(double, double);
};

constexpr auto kFunctions = std::to_array<Function>({
    {"round", 1, [](double x, double) { return std::round(x); }},
    {"floor", 1, [](double x, double) { return std::floor(x); }},
    {"ceil", 1, [](double x, double) { return std::ceil(x); }},
    {"sqrt", 1, [](double x, double) { return std::sqrt(x); }},
    {"sin", 1, [](double x, double) { return std::sin(x); }},
    {"cos", 1, [](double x, double) { return std::cos(x); }},
    {"tan", 1, [](double x, double) { return std::tan(x); }},
    {"asin", 1, [](double x, double) { return std::asin(x); }},
    {"acos", 1, [](double x, double) { return std::acos(x); }},
    {"atan", 1, [](double x, double) { return std::atan(x); }},
    {"abs", 1, [](double x, double) { return std::abs(x); }},
    {"sign", 1, [](double x, double) { return x == 0.0 ? 0.0 : std::copysign(1.0, x); }},
    {"pow", 2, [](double x, double y) { return std::pow(x, y); }},
    {"min", 2, [](double x, double y) { return std::min(x, y); }},
    {"max", 2, [](double x, double y) { return std::max(x, y); }},
});

bool is_in_word(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

double finite(double value) {
  if (!std::isfinite(value)) throw InputError("it has no finite value");
  return value;
}

/// Recursive descent, from the operators that bind least to those that bind most.
class Evaluator {
 public:
  Evaluator(std::string_view text, const std::function<double(std::string_view)>& parameter)
      : rest_(text), parameter_(parameter) {}

  double whole() {
    const double value = disjunction();
    skip_blanks();
    if (!rest_.empty()) throw unexpected();
    return value;
  }

 private:
  double disjunction() {
    double value = conjunction();
    while (take("or")) value = conjunction() != 0.0 || value != 0.0 ? 1.0 : 0.0;
    return value;
  }

  double conjunction() {
    double value = sum();
    while (take("and")) value = sum() != 0.0 && value != 0.0 ? 1.0 : 0.0;
    return value;
  }

  double sum() {
    for (double value = product();; value = finite(value)) {
      if (take("+")) {
        value += product();
      } else if (take("-")) {
        value -= product();
      } else {
        return value;
      }
    }
  }

  double product() {
    for (double value = operand();; value = finite(value)) {
      if (take("*")) {
        value *= operand();
      } else if (take("/")) {
        value /= operand();
      } else if (take("%")) {
        value = std::fmod(value, operand());
      } else {
        return value;
      }
    }
  }

  double operand() {
    if (++depth_ > limits::kNesting)
      throw InputError(fmt::format("nested too deeply: more than {} levels", limits::kNesting));
    const double value = finite(primary());
    --depth_;
    return value;
  }

  double primary() {
    if (take("-")) return -operand();
    if (take("not")) return operand() == 0.0 ? 1.0 : 0.0;
    if (take("true")) return 1.0;
    if (take("false")) return 0.0;
    if (take("pi")) return kPi;
    if (take("$")) return parameter_(word());
    if (take("(")) {
      const double value = disjunction();
      expect(")");
      return value;
    }
    for (const Function& function : kFunctions) {
      if (take(function.name)) return call(function);
    }
    double value = 0.0;
    const auto [end, failure] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (failure != std::errc()) throw unexpected();
    rest_.remove_prefix(end - rest_.data());
    return value;
  }

  double call(const Function& function) {
    expect("(");
    const double first = disjunction();
    if (function.arguments == 2) expect(",");
    const double second = function.arguments == 2 ? disjunction() : 0.0;
    expect(")");
    return function.apply(first, second);
  }

  std::string_view word() {
    const std::string_view taken =
        rest_.substr(0, std::ranges::find_if_not(rest_, is_in_word) - rest_.begin());
    rest_.remove_prefix(taken.size());
    return taken;
  }

  void skip_blanks() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n"), rest_.size()));
  }

  bool take(std::string_view token) {
    skip_blanks();
    if (!rest_.starts_with(token)) return false;
    if (is_in_word(token[0]) && rest_.size() > token.size() && is_in_word(rest_[token.size()]))
      return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!take(token)) throw InputError(fmt::format("'{}' is missing", token));
  }

  InputError unexpected() const {
    return InputError{rest_.empty() ? "it ends too soon"
                                    : fmt::format("'{}' is not understood", rest_.substr(0, 20))};
  }

  std::string_view rest_;
  const std::function<double(std::string_view)>& parameter_;
  std::size_t depth_ = 0;
};

}  // namespace

double evaluate(std::string_view expression,
                const std::function<double(std::string_view)>& parameter) {
  return Evaluator(expression, parameter).whole();
}

}  // namespace wayfield::openscenario
