#include "io/stages.hpp"
#include "values.hpp"

namespace wayfield::python {
namespace {

nb::object covariance_of(const Covariance& c) {
  if (c.xx == 0.0 && c.yy == 0.0) return nb::none();
  return table_of<Vec2>({{c.xx, c.xy}, {c.xy, c.yy}});
}

nb::object object_of(const Object& object) {
  nb::object future = nb::none();
  if (!object.future.empty())
    future = table_of(std::vector(object.future.begin(), object.future.end()));
  return value_class("Object")(
      object.id, object.pose.position.x, object.pose.position.y, object.pose.yaw,
      to_python(object.shape), "vx"_a = object.velocity.x, "vy"_a = object.velocity.y,
      "kind"_a = kKindNames[static_cast<int>(object.kind)], "accel"_a = object.accel,
      "yaw_rate"_a = object.yaw_rate, "height"_a = object.height, "future"_a = future,
      "position_covariance"_a = covariance_of(object.position_covariance),
      "velocity_covariance"_a = covariance_of(object.velocity_covariance));
}

nb::object cloud_of(const CloudView& view) {
  std::vector<Point> points(view.size);
  for (std::size_t i = 0; i < view.size; ++i) points[i] = view[i];
  nb::object fan = nb::none();
  if (view.fan)
    fan = value_class("Fan")(view.fan.angle_min, view.fan.angle_increment, view.fan.range_max);
  nb::object times = nb::none();
  if (view.times != nullptr) times = array_of(std::span(view.times, view.size));
  return value_class("Cloud")(array_of(points), matrix_of(view.vehicle_from_lidar),
                              view.height_known, fan, times);
}

Array cells_of(const HeatMap& heat) {
  std::vector<Vec3> cells;
  for (std::size_t i = 0; i < heat.values.size(); ++i) {
    const std::size_t row = i / heat.columns;
    const Vec2 centre =
        mix(heat.starts[row], heat.ends[row], (i % heat.columns + 0.5) / heat.columns);
    cells.push_back({centre.x, centre.y, heat.values[i]});
  }
  return table_of(cells);
}

}  // namespace

Function value_class(const char* name) { return imported("wayfield.values", name); }

StateRow row_of(double time, const VehicleState& state) {
  return {time,        state.position.x, state.position.y, state.yaw,
          state.speed, state.accel,      state.steer};
}

PyState to_python(const VehicleState& state) {
  return value_class("State")(state.position.x, state.position.y, state.yaw, state.speed,
                              "steer"_a = state.steer, "accel"_a = state.accel,
                              "lateral_speed"_a = state.lateral_speed,
                              "yaw_rate"_a = state.yaw_rate);
}

PyGear to_python(Gear gear) { return value_class("Gear")(kGearWords[static_cast<int>(gear)]); }

PyGoalPose to_python(const GoalPose& goal) {
  return value_class("GoalPose")(goal.pose.position.x, goal.pose.position.y, goal.pose.yaw,
                                 "position_tolerance"_a = goal.position_tolerance,
                                 "yaw_tolerance"_a = goal.yaw_tolerance,
                                 "measured_at"_a = goal.measured_at);
}

Array to_python(const Trajectory& trajectory) {
  std::vector<StateRow> rows;
  rows.reserve(trajectory.states.size());
  for (const VehicleState& state : trajectory.states)
    rows.push_back(row_of(rows.size() * trajectory.step, state));
  return table_of(rows);
}

PyObservation to_python(const Observation& observation) {
  nb::list clouds;
  for (const CloudView& cloud : observation.clouds) clouds.append(cloud_of(cloud));
  nb::list objects;
  for (const Object& object : observation.objects) objects.append(object_of(object));
  nb::dict signals;
  for (const SignalState& signal : observation.signals)
    signals[nb::int_(signal.id)] = kColourNames[static_cast<int>(signal.colour)];
  return value_class("Observation")(observation.time, to_python(observation.state), clouds, objects,
                                    signals, observation.age);
}

PyDecision to_python(const Decision& decision) {
  constexpr std::array kNames{"driving", "waiting", "arrived", "overruled"};
  constexpr std::array kSides{"off", "left", "right"};
  nb::dict ms;
  for (const Stage& stage : kStages) ms[stage.name] = decision.ms.*stage.ms;
  nb::dict costs;
  for (const NamedCost& cost : decision.costs) {
    if (!cost.name.empty()) costs[text_of(cost.name)] = cost.value;
  }
  const auto& [code, id, place] = decision.cause;
  const nb::object cause =
      value_class("Cause")(text_of(name_of(code)), id ? nb::object(nb::int_(*id)) : nb::none(),
                           place ? nb::object(nb::make_tuple(place->x, place->y)) : nb::none());
  return value_class("Decision")(
      value_class("Command")(decision.command.accel, decision.command.steer),
      to_python(decision.trajectory), to_python(decision.state),
      kNames[static_cast<int>(decision.status)], text_of(decision.reason), ms, cause,
      decision.beyond_comfort, costs, decision.merged_objects, to_python(decision.gear),
      kSides[static_cast<int>(decision.indicator)], decision.hazard_lights);
}

PyPercept to_python(const Percept& percept) {
  nb::list objects;
  nb::list kerbs;
  for (const Object& object : percept.objects)
    (object.id == Percept::kKerbId ? kerbs : objects).append(object_of(object));
  return value_class("Percept")(
      objects, kerbs,
      new_array(std::as_bytes(percept.labels), nb::make_tuple(percept.labels.size()), "uint8"),
      percept.seen_ahead, percept.sensor_height, text_of(percept.problem));
}

PyLocalMap to_python(const LocalMap* map) {
  if (map == nullptr) return nb::none();
  const double size = map->cell_size();
  const int side = 2 * static_cast<int>(map->reach() / size);
  const Vec2 middle = map->centre() / size;
  const Vec2 origin =
      size * Vec2{std::round(middle.x) - 0.5 * side, std::round(middle.y) - 0.5 * side};
  std::vector<Space> spaces;
  std::vector<float> heights;
  for (int row = 0; row < side; ++row) {
    for (int column = 0; column < side; ++column) {
      const Vec2 place = origin + size * Vec2{column + 0.5, row + 0.5};
      spaces.push_back(map->at(place));
      heights.push_back(static_cast<float>(map->ground_height(place).value_or(std::nan(""))));
    }
  }
  const nb::tuple shape = nb::make_tuple(side, side);
  return value_class("LocalMap")(new_array(std::as_bytes(std::span(spaces)), shape, "uint8"),
                                 new_array(std::as_bytes(std::span(heights)), shape, "float32"),
                                 size, nb::make_tuple(origin.x, origin.y));
}

PyFix to_python(const Fix& fix) {
  const auto triple = [](Vec3 v) { return vector_of(std::array{v.x, v.y, v.z}); };
  return value_class("Fix")(
      matrix_of(fix.map_from_vehicle), fix.converged, fix.score, text_of(reason_for(fix.match)),
      triple(fix.velocity), triple(fix.turn_rate), vector_of(fix.covariance).attr("reshape")(6, 6),
      norm(fix.unobserved) > 0.0 ? nb::object(triple(fix.unobserved)) : nb::none());
}

PyLayers to_python(const Sketch& sketch) {
  constexpr std::array kNames{"points", "lines", "polygons", "heat"};
  nb::dict layers;
  for (const Sketch::Layer& layer : sketch.layers) {
    const nb::object shapes = to_python(layer.shapes);
    if (layer.kind == Sketch::Kind::kHeat) shapes.attr("append")(cells_of(layer.heat));
    layers[text_of(layer.name)] =
        value_class("Layer")(kNames[static_cast<int>(layer.kind)], shapes);
  }
  return {layers};
}

Array to_python(const ConvexPolygon& polygon) {
  return table_of(Polyline(polygon.begin(), polygon.end()));
}

Typed<"list[numpy.typing.NDArray[numpy.float64]]"> to_python(const std::vector<Polyline>& lines) {
  nb::list list;
  for (const Polyline& line : lines) list.append(table_of(line));
  return {list};
}

}  // namespace wayfield::python
