#pragma once

#include "prediction/lane_course.hpp"
#include "wayfield/prediction/predictor.hpp"

namespace wayfield {

/// How far a driver's front, which is `nose` ahead of their position, goes on along `course` before
/// it halts: at a light, to give way to the vehicle, or behind it. Infinite if it need not, or no
/// longer can.
double way_to_halt(const Object& driver, double nose, const LaneCourse& course, const Route& route,
                   const Predictor::Context& context);

/// Ends a person's forecast where it would walk into a vehicle that all but stands.
void halt_at_vehicle(const Predictor::Context& context, Forecast& person);

}  // namespace wayfield
