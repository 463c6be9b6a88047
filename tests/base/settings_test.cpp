#include "wayfield/base/settings.hpp"

#include <gmock/gmock.h>

#include <set>

#include "support/errors.hpp"
#include "wayfield/sim/simulate.hpp"

namespace wayfield {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

RunConfig with(const std::vector<Assignment>& assignments) { return configure({}, assignments); }

std::string refusal(const std::string& key, const std::string& value) {
  return testing::error_of([&] { with({{key, value, "car.yaml:3"}}); });
}

TEST(Settings, SetsEachKindInAnyLetterCase) {
  const RunConfig config = with({{"Vehicle.Length", " 3.5 "},
                                 {"field.steps", "40"},
                                 {"potential.summed", "YES"},
                                 {"planner", "Frenet"}});
  EXPECT_EQ(config.pilot.vehicle.length, 3.5);
  EXPECT_EQ(config.pilot.planning.field.steps, 40);
  EXPECT_TRUE(config.pilot.planning.potential.summed);
  EXPECT_EQ(config.pilot.planning.kind, PlannerKind::kFrenet);
}

TEST(Settings, APresetNeverUndoesAValueGivenWithIt) {
  const Vehicle vehicle =
      with({{"vehicle.mass", "600"}, {"vehicle.preset", "golf-cart"}}).pilot.vehicle;
  EXPECT_EQ(vehicle.mass, 600.0);
  EXPECT_EQ(vehicle.length, 2.4);
}

TEST(Settings, SuggestsTheNearestKey) {
  EXPECT_EQ(refusal("vehicle.lenght", "3"),
            "car.yaml:3: unknown setting 'vehicle.lenght'; did you mean 'vehicle.length'?");
  EXPECT_THAT(refusal("max_steer", "1"), HasSubstr("'vehicle.max_steer'?"));
  EXPECT_THAT(refusal("feild.steps", "1"), HasSubstr("'field.steps'?"));
}

TEST(Settings, NamesThePlaceAndCauseOfABadValue) {
  EXPECT_EQ(refusal("vehicle.length", "99"),
            "car.yaml:3: vehicle.length: 99 is outside 0.1 to 30 m");
  EXPECT_THAT(refusal("vehicle.length", "4,5"), HasSubstr("with a point"));
  EXPECT_THAT(refusal("vehicle.length", "nan"), HasSubstr("not a number"));
  EXPECT_THAT(refusal("field.steps", "2.5"), HasSubstr("whole number"));
  EXPECT_THAT(refusal("potential.summed", "maybe"), HasSubstr("neither true nor false"));
  EXPECT_THAT(refusal("planner", "best"), AllOf(HasSubstr("'best'"), HasSubstr("auto, field")));
}

TEST(Settings, ValidatesMembersThatAProgramSet) {
  PilotConfig config;
  config.vehicle.width = -1.0;
  EXPECT_THAT(testing::error_of([&] { Pilot(config, {}); }),
              HasSubstr("vehicle.width: -1 is outside"));
}

TEST(Settings, EveryKeyIsUniqueAndEveryPresetInRange) {
  for (const std::string_view preset : kVehiclePresetNames) {
    RunConfig config = with({{"vehicle.preset", std::string(preset)}});
    const Settings settings = Settings::of(config);
    EXPECT_NO_THROW(settings.validate()) << preset;
    std::set<std::string> keys;
    for (const Setting& setting : settings.all())
      EXPECT_TRUE(keys.insert(setting.key).second) << setting.key;
  }
}

}  // namespace
}  // namespace wayfield
