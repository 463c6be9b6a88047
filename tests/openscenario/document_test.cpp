#include "base/text.hpp"
#include "io/openscenario/document/expression.hpp"
#include "openscenario/played.hpp"

namespace wayfield::testing {
namespace {

using openscenario::Variation;
using ::testing::HasSubstr;

double worked_out(const std::string& expression) {
  return openscenario::evaluate(expression,
                                [](std::string_view name) { return name == "a_1" ? 3.0 : 0.0; });
}

TEST(Expression, KeepsToPrecedence) {
  EXPECT_EQ(worked_out("1 + 2 * $a_1 - 8 / 2 / 2"), 5.0);
  EXPECT_EQ(worked_out("10-4-3"), 3.0);
  EXPECT_EQ(worked_out("-$a_1*-(1+1) % 4"), 2.0);
  EXPECT_EQ(worked_out("pow(2, max(1, $a_1)) + round(2.5) + floor(-0.5) + 1e1"), 20.0);
  EXPECT_NEAR(worked_out("acos(cos(pi / 3)) * 3"), kPi, 1e-12);
  EXPECT_EQ(worked_out("true or true and false"), 1.0);
  EXPECT_EQ(worked_out("not true and false"), 0.0);
}

TEST(Expression, RefusesWhatHasNoValue) {
  const auto fault = [](const std::string& text) { return error_of([&] { worked_out(text); }); };
  for (const char* text : {"1 / 0", "sqrt(-1)", "1 / (1 / 0)", "nan"})
    EXPECT_EQ(fault(text), "it has no finite value") << text;
  EXPECT_EQ(fault("(1 + 2"), "')' is missing");
  EXPECT_EQ(fault("2 ^ 3"), "'^ 3' is not understood");
  EXPECT_EQ(fault("1 +"), "it ends too soon");
  EXPECT_THAT(fault(std::string(100'000, '(')), HasSubstr("nested too deeply"));
  EXPECT_THAT(fault(std::string(100'000, '-')), HasSubstr("nested too deeply"));
}

class Document : public Played {
 protected:
  /// The number of the line of the scenario that first has `text`, as messages give it.
  std::string line_with(std::string_view text) const {
    const Xml all = script.text();
    return fmt::format("scenario.xosc:{}: ",
                       1 + std::ranges::count(all.substr(0, all.find(text)), '\n'));
  }

  static Xml through(std::string_view name, std::string_view next) {
    const Xml place = tag("TrajectoryPosition", "s='0'", tag("TrajectoryRef", "", entry(next)));
    return replaced(line_between(place, place), " name='line'", fmt::format(" name='{}'", name));
  }

  Variation vary(const Xml& distribution) {
    const Xml below_b = tag("ConstraintGroup/ValueConstraint", "rule='lessThan' value='$b'");
    script.declarations =
        tag("ParameterDeclarations", "", parameter("a", "1", below_b) + parameter("b", "1e7"));
    save();
    return Variation(folder.write("variation.xml", variation_file(distribution)));
  }
};

TEST_F(Document, AnEntryTakesItsAssignmentsFromTheScopeOfTheReference) {
  const Xml own =
      tag("ParameterDeclarations", "", parameter("h", "1") + parameter("twice", "${2 * $h}"));
  folder.write("things.xosc",
               catalog_file(replaced(car("$twice"), "<BoundingBox>", own + "<BoundingBox>")));
  script.declarations = tag("ParameterDeclarations", "", parameter("h", "5"));
  script.entities =
      entity("Ego", entry("car")) +
      entity("Other",
             entry("car", tag("ParameterAssignment", "parameterRef='h' value='${$h + 1}'")));
  EXPECT_EQ(play_until(0.0).heights.width(), 12.0);
  EXPECT_EQ(play->ego().heights.width(), 2.0);
  script.entities =
      entity("Ego", entry("car", tag("ParameterAssignment", "parameterRef='x' value='1'")));
  EXPECT_THAT(refusal(), HasSubstr("'x' is given a value, but is not declared"));
  script.entities = entity("Ego", entry("van"));
  EXPECT_THAT(refusal(),
              HasSubstr(line_with("'van'") + "the catalogue 'things' has no entry 'van'"));
}

TEST_F(Document, WhatIsNotSupportedIsRefusedByNameAndLine) {
  // Even in an event that would never start.
  script.events = event("never", tag("PrivateAction/VisibilityAction"), from_time(99));
  EXPECT_THAT(refusal(), HasSubstr(line_with("<Visib") +
                                   "<VisibilityAction> in <PrivateAction> is not supported"));
  script.events = event("never", speed_to("1"), by_value(tag("TrafficSignalCondition")));
  EXPECT_THAT(refusal(), HasSubstr(line_with("<Traffic") + "<TrafficSignalCondition> in"));
  script.events =
      event("never", speed_to("1", dynamics("step", "time", 0) + " jerk='2'"), from_time(99));
  EXPECT_THAT(refusal(),
              HasSubstr(line_with("jerk") + "jerk of <SpeedActionDynamics> is not supported"));
  script.events = event("never", speed_to("1", dynamics("wavy", "time", 0)), from_time(99));
  EXPECT_THAT(refusal(), HasSubstr(line_with("wavy") + "dynamicsShape=\"wavy\""));
  script.events = event("never", speed_to("$v"), from_time(99));
  EXPECT_THAT(refusal(),
              HasSubstr(line_with("$v") + "value of <AbsoluteTargetSpeed>: no parameter 'v'"));
  script = {};
  script.entities += tag("EntitySelection");
  EXPECT_THAT(refusal(), HasSubstr(line_with("<EntitySel") + "<EntitySelection> in <Entities>"));
  script.entities = entity("Ego") + entity("Other", entry("car"));
  folder.write("things.xosc",
               catalog_file(replaced(car(), "<BoundingBox>", "<Trailer/><BoundingBox>")));
  EXPECT_THAT(refusal(), HasSubstr("things.xosc:5: <Trailer> in <Vehicle> is not supported"));
}

TEST_F(Document, CyclesAndExplosionsOfReferencesAreRefused) {
  script.other = follow(entry("a"));
  folder.write("things.xosc", catalog_file(through("a", "b") + through("b", "a")));
  EXPECT_THAT(refusal(), HasSubstr("the entry 'a' refers to itself"));
  const auto chain = [&](char last) {
    Xml entries;
    for (int i = 0; i < 100; ++i) entries += car();
    for (char name = 'a'; name < last; ++name)
      entries += through({&name, 1}, std::string(1, name + 1));
    entries += through({&last, 1}, "line") + line_between(at_point(0, 0), at_point(1, 0));
    folder.write("things.xosc", catalog_file(entries));
    return refusal();
  };
  EXPECT_EQ(chain('c'), "no error");
  EXPECT_THAT(chain('o'), HasSubstr("expands to more than"));
  EXPECT_THAT(chain('z'), HasSubstr("nested more than 16 deep"));
}

TEST_F(Document, AVariationCountsItsLastAxisFastestAndDropsBrokenRuns) {
  const Variation variation = vary(
      tag("Deterministic", "", value_range("a", 0.1, 0.3, 0.1) + value_range("b", 0.2, 0.4, 0.2)));
  EXPECT_EQ(variation.size(), 6U);
  EXPECT_EQ(variation.values(5), (openscenario::Values{{"a", "0.3"}, {"b", "0.4"}}));
  EXPECT_THAT(variation.runs(), ::testing::ElementsAre(0, 1, 3, 5));
  EXPECT_EQ(variation.runs(100), variation.runs());
  EXPECT_THAT(error_of([&] { variation.values(6); }), HasSubstr("numbered 0 to 5"));
  EXPECT_THAT(error_of([&] { vary(tag("Deterministic", "", value_range("b", -2, 1, 1))).runs(); }),
              HasSubstr("'a' is 1, which breaks its constraints"));
}

TEST_F(Document, AHugeVariationIsOnlySampled) {
  const Variation variation =
      vary(tag("Deterministic", "", value_range("a", 1, 1e6, 1) + value_range("b", 1, 1e6, 1)));
  EXPECT_THAT(error_of([&] { variation.runs(); }), HasSubstr("take some with --sample"));
  const std::vector<std::uint64_t> runs = variation.runs(2000, 1);
  EXPECT_EQ(std::set(runs.begin(), runs.end()).size(), 2000U);
  EXPECT_EQ(runs, variation.runs(2000, 1));
  EXPECT_NE(runs, variation.runs(2000, 2));
  double mean = 0.0;
  for (const std::uint64_t run : runs) mean += std::stod(variation.values(run).at("a")) / 2000.0;
  EXPECT_NEAR(mean, 1e6 / 3.0, 2e4);  // Of the lesser of two even draws.
}

TEST_F(Document, StochasticRunsHaveTheirDistributions) {
  const Xml weighted =
      tag("Element", "value='100' weight='3'") + tag("Element", "value='200' weight='1'");
  const Variation variation =
      vary(tag("Stochastic", "numberOfTestRuns='2000' randomSeed='7'",
               tag("StochasticDistribution", "parameterName='a'",
                   tag("NormalDistribution", "expectedValue='5' variance='4'")) +
                   tag("StochasticDistribution", "parameterName='b'",
                       tag("ProbabilityDistributionSet", "", weighted))));
  double variance = 0.0;
  double mean = 0.0;
  for (const std::uint64_t run : variation.runs()) {
    variance += square(std::stod(variation.values(run).at("a")) - 5.0) / 2000.0;
    mean += std::stod(variation.values(run).at("b")) / 2000.0;
  }
  EXPECT_NEAR(variance, 4.0, 0.4);
  EXPECT_NEAR(mean, 125.0, 3.0);
}

}  // namespace
}  // namespace wayfield::testing
