#include <fmt/format.h>

#include "values.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::python {
namespace {

/// Empty if a corner is not finite: the pilot brakes for such an object, as for any broken reading.
ConvexPolygon shape_from(nb::handle corners) {
  Polyline points =
      rows_in<Vec2>(checked("numbers", corners, "shape", nb::make_tuple(nb::none(), 2)));
  const bool usable = std::ranges::all_of(points, [](Vec2 point) { return norm(point) < 1e8; });
  return usable && !points.empty() ? ConvexPolygon::hull_of(points) : ConvexPolygon();
}

/// One that is not finite counts as not known.
Covariance covariance_in(nb::handle object, const char* field) {
  const nb::object matrix = object.attr(field);
  if (matrix.is_none()) return {};
  const Polyline rows = rows_in<Vec2>(checked("numbers", matrix, field, nb::make_tuple(2, 2)));
  return {rows[0].x, rows[0].y, rows[1].y};
}

nb::object clouds_in(nb::handle observation) {
  expect(observation, "Observation");
  return observation.attr("clouds");
}

}  // namespace

void wrong_type(const char* name, const char* wanted, nb::handle value) {
  throw nb::type_error(
      fmt::format("{}: expected {}, not {}", name, wanted, nb::inst_name(value).c_str()).c_str());
}

int id_from(nb::handle value, const char* name) {
  int id = 0;
  if (!nb::try_cast(value, id)) wrong_type(name, "an integer of 32 bits", value);
  return id;
}

std::ptrdiff_t index_among(nb::handle value, const char* name, std::span<const char* const> names) {
  const std::string word = string_from(value);
  const auto found = std::ranges::find(names, word);
  if (found == names.end())
    throw InputError(fmt::format("{}: '{}' is not one of {}", name, word, fmt::join(names, ", ")));
  return found - names.begin();
}

void expect(nb::handle value, const char* name, const char* module) {
  if (nb::isinstance(value, imported(module, name).callable)) return;
  throw nb::type_error(
      fmt::format("expected a wayfield.{}, not {}", name, nb::inst_name(value).c_str()).c_str());
}

double number_in(nb::handle value, const char* field) {
  const nb::object member = value.attr(field);
  double number = 0.0;
  if (!nb::try_cast(member, number)) wrong_type(field, "a number", member);
  return number;
}

VehicleState state_from(nb::handle state) {
  expect(state, "State");
  const auto get = [&](const char* field) { return number_in(state, field); };
  return {{get("x"), get("y")}, get("yaw"),           get("speed"),   get("steer"),
          get("accel"),         get("lateral_speed"), get("yaw_rate")};
}

Command command_from(nb::handle command) {
  expect(command, "Command");
  return {number_in(command, "accel"), number_in(command, "steer")};
}

Gear gear_from(nb::handle gear) { return choice_from<Gear>(gear, "gear", kGearWords); }

GoalPose goal_from(nb::handle goal) {
  expect(goal, "GoalPose");
  const auto get = [&](const char* field) { return number_in(goal, field); };
  return {{{get("x"), get("y")}, get("yaw")},
          get("position_tolerance"),
          get("yaw_tolerance"),
          get("measured_at")};
}

std::vector<SignalState> signals_from(nb::handle colours) {
  std::vector<SignalState> signals;
  for (const nb::handle signal : colours.attr("items")()) {
    signals.push_back({id_from(signal[0], "signals"),
                       choice_from<SignalColour>(signal[1], "signals", kColourNames)});
  }
  return signals;
}

HeldClouds::HeldClouds(nb::handle clouds) {
  for (const nb::handle cloud : clouds) {
    expect(cloud, "Cloud");
    // Checked again, since an array's shape and type can be changed in place.
    const Buffer& points =
        buffers_.emplace_back(checked("cloud_points", cloud.attr("points")), Buffer::kStrided);
    const std::size_t size = points.rows;
    const nb::object mounting = cloud.attr("mounting");
    views_.push_back({points.data, size, size > 1 ? points.row_stride : sizeof(Point),
                      pose_from(mounting, "mounting"),
                      !mounting.is_none() && nb::bool_(cloud.attr("height_known"))});
    if (const nb::object fan = cloud.attr("fan"); !fan.is_none()) {
      views_.back().fan = {number_in(fan, "angle_min"), number_in(fan, "angle_increment"),
                           number_in(fan, "range_max")};
    }
    if (const nb::object times = cloud.attr("times"); !times.is_none()) {
      const Buffer& seconds =
          buffers_.emplace_back(checked("floats", times, "times", size), Buffer::kPacked);
      views_.back().times = static_cast<const float*>(seconds.data);
    }
  }
}

HeldObservation::HeldObservation(nb::handle observation) : clouds_(clouds_in(observation)) {
  for (const nb::handle object : observation.attr("objects")) add_object(object);
  signals_ = signals_from(observation.attr("signals"));
  observation_ = {number_in(observation, "time"),
                  state_from(observation.attr("state")),
                  clouds_.views(),
                  objects_,
                  signals_,
                  number_in(observation, "age"),
                  number_in(observation, "grip")};
}

void HeldObservation::add_object(nb::handle object) {
  expect(object, "Object");
  const auto get = [&](const char* field) { return number_in(object, field); };
  std::vector<TimedPose>& future = futures_.emplace_back();
  if (const nb::object poses = object.attr("future"); !poses.is_none())
    future = rows_in<TimedPose>(checked("numbers", poses, "future", nb::make_tuple(nb::none(), 4)));
  if (std::ranges::adjacent_find(future, std::greater_equal(), &TimedPose::time) != future.end())
    throw InputError("future: its times must rise from row to row");
  objects_.push_back({.id = id_from(object.attr("id"), "id"),
                      .kind = choice_from<ObjectKind>(object.attr("kind"), "kind", kKindNames),
                      .pose = {{get("x"), get("y")}, get("yaw")},
                      .shape = shape_from(object.attr("shape")),
                      .velocity = {get("vx"), get("vy")},
                      .accel = get("accel"),
                      .yaw_rate = get("yaw_rate"),
                      .height = get("height"),
                      .future = future,
                      .position_covariance = covariance_in(object, "position_covariance"),
                      .velocity_covariance = covariance_in(object, "velocity_covariance")});
}

}  // namespace wayfield::python
