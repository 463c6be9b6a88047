#pragma once

#include <functional>
#include <memory>

#include "wayfield/sim/simulate.hpp"

namespace wayfield {

/// One task of a scenario, a cycle at a time: for a controller of your own, or one in another
/// process. Until there is an `outcome`, take `observe` and answer with `step`.
class Simulation {
 public:
  /// Simulates the task after the `earlier` drives, which are its traffic. `scenario` outlives it.
  /// Throws InputError for a setting out of range, or if no task is left.
  Simulation(const Scenario& scenario, const RunConfig& config, const RunOptions& options = {},
             std::span<const Drive> earlier = {});
  Simulation(Simulation&&) noexcept;
  Simulation& operator=(Simulation&&) noexcept;
  ~Simulation();

  const Task& task() const;

  /// A vehicle that starts in motion had its lidar on before. Shows those scans, if any, in order.
  void warm_up(const std::function<void(const Observation&)>& watch);
  /// Gives `pilot` those scans, and with `sim.pose: ndt` its map and first guess.
  void prepare(Pilot& pilot);

  /// Set once the drive has ended.
  std::optional<Outcome> outcome() const;
  /// This cycle's time, true state and clearance.
  const Cycle& now() const;
  /// What the sensors report in this cycle. Valid until the next `step`.
  const Observation& observe();

  /// Gives this cycle's road users and lights from another simulator, before `observe`. They are
  /// sensed and drawn with the scenario's actors, and last until the next call. Other lights go
  /// unseen. From the first call on, the caller judges contact with these, standing and the time
  /// taken, and gives its verdict to `finish`.
  void set_traffic(std::span<const Object> objects, std::span<const SignalState> signals);

  /// Moves on by one period, and returns the cycle that has passed, for the caller to add to until
  /// the next call. Throws InputError after the end, or for a command that is not finite.
  Cycle& step(const Command& command);
  /// Likewise in `gear`. As in a real gearbox, another gear engages only at rest.
  Cycle& step(const Command& command, Gear gear);

  /// The pilot has taken another way to the same goal. Rules are judged along it from now on.
  void follow(const Route& route);

  /// Hands over the record, and ends the simulation. A drive that is cut short is a timeout.
  Run finish();
  /// Likewise, with an outcome that the caller has judged.
  Run finish(Outcome outcome);

 private:
  class World;
  std::unique_ptr<World> world_;
};

}  // namespace wayfield
