#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>

#include "wayfield/sim/actor.hpp"
#include "wayfield/vehicle/state.hpp"

namespace wayfield {

/// What befalls a vehicle that does not react, and what two reference drivers make of it.
struct TestConflict {
  std::string threat;     ///< The actor that it hits first.
  double distance = 0.0;  ///< How far it has come when the threat can first be seen as one, m.
  double speed = 0.0;     ///< Its speed there.
  // Closing speeds at contact, m/s. Nothing where there is none.
  double passive_impact = 0.0;
  std::optional<double> braking_impact;
  std::optional<double> careful_impact;
};

/// What a staged scenario asks of the vehicle.
struct TestCard {
  std::map<std::string, std::string, std::less<>> parameters;  ///< Those that a variation sets.
  double speed = 0.0;  ///< m/s. Zero if the scenario leaves it open.
  std::optional<TestConflict> conflict;
};

/// One showing of a staged scenario.
class Performance {
 public:
  virtual ~Performance() = default;

  /// Plays on to `time`, at which the vehicle is in `state`. Adds that moment to the tracks of the
  /// scenario's `actors` that it moves, if they are there. Throws InputError.
  virtual void advance_to(double time, const VehicleState& state, std::span<Actor> actors) = 0;
  virtual bool is_over() const = 0;
};

/// Moves a scenario's actors in answer to the vehicle, and says when the drive is done. It never
/// changes, so threads can share it.
class Staging {
 public:
  virtual ~Staging() = default;

  /// The staging outlives the result.
  virtual std::unique_ptr<Performance> start() const = 0;
  virtual const TestCard& card() const = 0;
  /// All that it was read from.
  virtual std::span<const std::filesystem::path> files() const = 0;
};

}  // namespace wayfield
