#pragma once

// Between the library's structs and the dataclasses of wayfield/values.py. What goes to Python owns
// its memory, so no later call changes it.

#include "arrays.hpp"
#include "wayfield/pilot/pilot.hpp"

namespace wayfield::python {

using PyState = Typed<"wayfield.values.State">;
using PyCommand = Typed<"wayfield.values.Command">;
using PyGear = Typed<"wayfield.values.Gear">;
using PyGoalPose = Typed<"wayfield.values.GoalPose">;
using PyClouds = Typed<"collections.abc.Sequence[wayfield.values.Cloud]">;
using PyObservation = Typed<"wayfield.values.Observation">;
using PyDecision = Typed<"wayfield.values.Decision">;
using PyPercept = Typed<"wayfield.values.Percept">;
using PyLocalMap = Typed<"wayfield.values.LocalMap | None">;
using PyFix = Typed<"wayfield.values.Fix">;
using PyLayers = Typed<"dict[str, wayfield.values.Layer]">;

inline constexpr std::array<const char*, 4> kKindNames{"unknown", "vehicle", "cyclist",
                                                       "pedestrian"};
inline constexpr std::array<const char*, 7> kColourNames{
    "off", "green", "yellow", "red", "green_arrow", "flashing_yellow", "flashing_red"};
inline constexpr std::array<const char*, 2> kGearWords{"forward", "reverse"};

/// The class of that name in wayfield/values.py.
Function value_class(const char* name);
/// Raises TypeError unless `value` is of that class.
void expect(nb::handle value, const char* name, const char* module = "wayfield.values");
[[noreturn]] void wrong_type(const char* name, const char* wanted, nb::handle value);
int id_from(nb::handle value, const char* name);
std::ptrdiff_t index_among(nb::handle value, const char* name, std::span<const char* const> names);
template <class Enum>
Enum choice_from(nb::handle value, const char* name, std::span<const char* const> names) {
  return static_cast<Enum>(index_among(value, name, names));
}
double number_in(nb::handle value, const char* field);

/// A row of a trajectory or a trace: the columns of trace.csv.
using StateRow = std::array<double, 7>;
StateRow row_of(double time, const VehicleState& state);

PyState to_python(const VehicleState& state);
PyGear to_python(Gear gear);
PyGoalPose to_python(const GoalPose& goal);
/// A row for each state, with the time from 0.
Array to_python(const Trajectory& trajectory);
PyObservation to_python(const Observation& observation);
PyDecision to_python(const Decision& decision);
PyPercept to_python(const Percept& percept);
/// None for null.
PyLocalMap to_python(const LocalMap* map);
PyFix to_python(const Fix& fix);
PyLayers to_python(const Sketch& sketch);
Array to_python(const ConvexPolygon& polygon);
Typed<"list[numpy.typing.NDArray[numpy.float64]]"> to_python(const std::vector<Polyline>& lines);

VehicleState state_from(nb::handle state);
Command command_from(nb::handle command);
Gear gear_from(nb::handle gear);
GoalPose goal_from(nb::handle goal);
/// From a mapping of ids to colours.
std::vector<SignalState> signals_from(nb::handle colours);

/// Views of the points of Python's clouds, which it keeps alive.
class HeldClouds {
 public:
  explicit HeldClouds(nb::handle clouds);
  std::span<const CloudView> views() const { return views_; }

 private:
  std::vector<Buffer> buffers_;
  std::vector<CloudView> views_;
};

/// An observation, and what its spans refer to.
class HeldObservation {
 public:
  explicit HeldObservation(nb::handle observation);
  const Observation& get() const { return observation_; }

 private:
  void add_object(nb::handle object);

  HeldClouds clouds_;
  std::vector<Object> objects_;
  std::vector<std::vector<TimedPose>> futures_;
  std::vector<SignalState> signals_;
  Observation observation_;
};

}  // namespace wayfield::python
