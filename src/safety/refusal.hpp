#pragma once

#include "wayfield/safety/supervisor.hpp"

namespace wayfield {

inline Cause cause_to_refuse(const Verdict& verdict) {
  switch (verdict.fault) {
    case Fault::kNone:
      return {Reason::kNoStopLeft};
    case Fault::kOffRoad:
      return {Reason::kOffRoad};
    case Fault::kBeyondLimits:
      return {Reason::kBeyondLimits};
    case Fault::kMalformed:
      return {Reason::kNoPlan};
    default:
      return verdict.cause;
  }
}

/// The ruling that puts `stop` in the place of a plan with this verdict.
inline Supervisor::Ruling refusal(const Trajectory& stop, const Verdict& verdict) {
  const Cause cause = cause_to_refuse(verdict);
  const bool unlawful = verdict.fault == Fault::kBreaksRule;
  return {&stop, true, unlawful ? "braking: the plan breaks a traffic rule" : describe(cause.code),
          cause};
}

}  // namespace wayfield
