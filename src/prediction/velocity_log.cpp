#include "prediction/velocity_log.hpp"

#include <algorithm>
#include <tuple>

#include "wayfield/base/interval.hpp"

namespace wayfield {
namespace {

constexpr double kLongestAbsence = 1.05;  // s. Just over the longest period.
constexpr double kClockSlack = 1e-4;      // s

/// The velocity that an object's own acceleration and rate of turn imply for a moment ago.
Vec2 velocity_before(const Object& object, double seconds) {
  const double speed = std::max(norm(object.velocity) - seconds * object.accel, 0.0);
  return speed * direction(angle_of(object.velocity) - seconds * object.yaw_rate);
}

}  // namespace

VelocityLog::VelocityLog(std::size_t capacity) {
  keys_.reserve(capacity);
  tracks_.reserve(capacity);
}

void VelocityLog::begin_cycle(double now) {
  now_ = now;
  for (std::size_t i = keys_.size(); i-- > 0;) {
    keys_[i].continued = false;
    if (Interval{0.0, kLongestAbsence}.contains(now - keys_[i].time)) continue;
    keys_[i] = keys_.back();
    tracks_[i] = tracks_.back();
    keys_.pop_back();
    tracks_.pop_back();
  }
}

History VelocityLog::record(const Object& object) {
  const std::size_t index = find_or_start(object);
  keys_[index] = {object.id, true, now_, object.pose.position};
  Track& track = tracks_[index];
  if (track.count == 0 && (object.accel != 0.0 || object.yaw_rate != 0.0)) {
    constexpr double kImplied = 3 * Forecast::kStep;
    track.add({now_ - kImplied, velocity_before(object, kImplied)});
  }
  track.add({now_, object.velocity});
  return track.history();
}

std::size_t VelocityLog::find_or_start(const Object& object) {
  constexpr double kJump = 5.0;  // m. Further from where it should be, an id has been reused.
  std::size_t best = keys_.size();
  double least = kJump;
  for (std::size_t i = 0; i < keys_.size(); ++i) {
    const Key& key = keys_[i];
    if (key.id != object.id || key.continued) continue;
    const double miss =
        norm(key.position + (now_ - key.time) * object.velocity - object.pose.position);
    if (miss < least) std::tie(best, least) = std::pair{i, miss};
  }
  if (best < keys_.size()) return best;
  if (keys_.size() < keys_.capacity()) {
    keys_.emplace_back();
    tracks_.emplace_back();
    return best;
  }
  best = std::ranges::min_element(keys_, {},
                                  [](const Key& key) {
                                    return std::pair{key.continued, key.time};
                                  }) -
         keys_.begin();
  tracks_[best].count = 0;
  return best;
}

void VelocityLog::Track::add(Sample sample) {
  const bool replaces =
      (count > 0 && sample.time - samples[0].time < kClockSlack) ||
      (count > 1 && samples[0].time - samples[1].time < 0.5 * Forecast::kStep - kClockSlack);
  if (!replaces) {
    count = std::min(count + 1, kSamples);
    std::shift_right(samples.begin(), samples.begin() + count, 1);
  }
  samples[0] = sample;
}

History VelocityLog::Track::history() const {
  History result;
  Vec2 velocity = samples[0].velocity;
  int older = 0;
  for (int back = 0; back < History::kLength; ++back) {
    const double time = samples[0].time - back * Forecast::kStep;
    while (older < count && samples[older].time > time + kClockSlack) ++older;
    if (older < count) ++result.known;
    if (older > 0 && older < count) {
      const Sample& a = samples[older];
      const Sample& b = samples[older - 1];
      velocity = mix(a.velocity, b.velocity, (time - a.time) / (b.time - a.time));
    }
    result.velocity[History::kLength - 1 - back] = velocity;
  }
  return result;
}

}  // namespace wayfield
