#include "io/traffic_signs.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "base/text.hpp"

namespace wayfield {
namespace {

/// Each member is a list of words. A code may mean something else in another country.
struct SignCatalogue {
  std::string_view countries;
  std::string_view stops;
  std::string_view give_ways;
  std::string_view priorities;
  std::string_view limits;
  std::string_view limit_ends;
  std::string_view zones;  ///< Of 30 km/h, unless they show a number.
  std::string_view zone_ends;
  std::string_view towns;  ///< Of 50 km/h.
  std::string_view town_ends;
};

/// Germany's comes first: most maps use it everywhere.
constexpr auto kSignCatalogues = std::to_array<SignCatalogue>({
    {"de deu zam", "206", "205", "301 306", "274", "278 282", "274.1", "274.2", "310", "311"},
    {"us usa pr pri", "r1-1 r1-3", "r1-2", "", "r2-1"},
    {"ar arg", "", "", "", "r15"},
    {"au aus", "r1-1", "r1-2", "", "r4-1", "r4-2 r4-12"},
    {"be bel", "b5", "b1", "b9 b15", "c43", "c45 c46", "f4a", "f4b"},
    {"es esp", "r2 r-2", "r1 r-1", "r3 r-3", "r301 r-301", "r500 r-500 r501 r-501"},
    {"hr hrv", "", "", "", "b31"},
    {"fr fra", "ab4", "ab3a", "ab2 ab6", "b14", "b31 b33", "b30", "b51"},
    {"gr grc", "p-2", "p-1", "p-3", "p-32 r-32", "p-36 p-37"},
    {"ru rus", "2.5", "2.4", "2.1", "3.24", "3.25 3.31"},
});

bool is_listed(std::string_view list, const std::string& word) {
  return !word.empty() &&
         (' ' + std::string(list) + ' ').find(' ' + word + ' ') != std::string::npos;
}

SignMeaning meaning_in(const SignCatalogue& signs, const std::string& code) {
  using enum SignMeaning::Kind;
  if (is_listed(signs.stops, code)) return {kStop};
  if (is_listed(signs.give_ways, code)) return {kGiveWay};
  if (is_listed(signs.priorities, code)) return {kPriority};
  if (is_listed(signs.limits, code)) return {kLimit};
  if (is_listed(signs.limit_ends, code)) return {kLimitEnd};
  if (is_listed(signs.zones, code)) return {kLimit, SignMeaning::kZone, 30.0 / 3.6};
  if (is_listed(signs.zone_ends, code)) return {kLimitEnd, SignMeaning::kZone};
  if (is_listed(signs.towns, code)) return {kLimit, SignMeaning::kTown, 50.0 / 3.6};
  if (is_listed(signs.town_ends, code)) return {kLimitEnd, SignMeaning::kTown};
  return {};
}

}  // namespace

SignMeaning meaning_of_sign(std::string_view country, std::string_view code) {
  // Greece's codes begin with a rho, which is as often typed as the Latin letter that it resembles.
  const std::string plain =
      replaced(replaced(lower_case(trimmed(code)), "\u03A1", "p"), "\u03C1", "p");
  const std::string home = lower_case(country);
  SignMeaning borrowed;
  for (const SignCatalogue& signs : kSignCatalogues) {
    const SignMeaning meaning = meaning_in(signs, plain);
    if (meaning.kind == SignMeaning::Kind::kOther) continue;
    if (is_listed(signs.countries, home)) return meaning;
    // A guess may add a rule, but not lift one.
    const bool lifts = meaning.kind == SignMeaning::Kind::kLimitEnd ||
                       meaning.kind == SignMeaning::Kind::kPriority;
    const bool safe = !lifts || &signs == kSignCatalogues.data();
    if (safe && borrowed.kind == SignMeaning::Kind::kOther) borrowed = meaning;
  }
  return borrowed;
}

}  // namespace wayfield
