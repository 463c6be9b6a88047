#include "support/busy_street.hpp"
#include "wayfield/road/route_builder.hpp"

namespace wayfield {
namespace {

using namespace testing;

TEST(WholeStreet, IsDrivenWellAndWithoutAllocating) {
  BusyStreet street(RouteBuilder(Polyline{{0.0, 0.0}, {600.0, 0.0}}, {.lanes = 2})
                        .speed_limit(0.0, kStreetLimit)
                        .passenger_stop(60.0, 3.0)
                        .lane_change({120.0, 260.0}, 1)
                        .give_way(280.0)
                        .light(378.0, 1)
                        .crossing(380.0)
                        .build(),
                    {.position = {5.0, 0.0}, .speed = 8.0});
  add_stream(street, kStreetLane, {-200.0, 0.0}, 50.0, 10.0);
  street.signals = {{1, SignalColour::kRed}};
  street.run(80.0);
  EXPECT_TRUE(street.gave(Reason::kPassengerStop));
  EXPECT_EQ(street.log.back().reason, Reason::kRedLight);
  EXPECT_NEAR(street.state.position.y, kStreetLane, 0.3);  // It passed nobody before the crossing.

  street.signals = {{1, SignalColour::kGreen}};
  street.run_to(420.0, 15.0);
  EXPECT_GT(street.state.position.x, 420.0);
  street.expect_a_good_ride();
}

}  // namespace
}  // namespace wayfield
