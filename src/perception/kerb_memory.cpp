#include "perception/kerb_memory.hpp"

#include <algorithm>
#include <array>

#include "perception/buffers.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {
namespace {

constexpr double kRemembered = 8.0;  // m beyond the blind zone.
constexpr double kSameKerb = 0.25;   // m
constexpr double kSameEnd = 0.15;    // m
// Beyond `kNear` metres, a kerb's place is in doubt by this share of the further distance. It gets
// the benefit, or it would narrow the road; it is seen better long before it is reached.
constexpr double kNear = 15.0;
constexpr double kFarError = 0.02;

double distance_to_step(const Step& step, Vec2 place) {
  return norm(place - nearest_on_segment(place, step.start, step.end));
}

bool is_within(double reach, const Step& step, Vec2 place) {
  const bool apart = place.x + reach < std::min(step.start.x, step.end.x) ||
                     place.x - reach > std::max(step.start.x, step.end.x);
  return !apart &&
         squared_norm(place - nearest_on_segment(place, step.start, step.end)) < square(reach);
}

}  // namespace

KerbMemory::KerbMemory(const VehicleBox& vehicle)
    : scale_(vehicle.scale()),
      footprint_(ConvexPolygon::rectangle(vehicle.length, vehicle.width)),
      kerbs_(with_capacity<Kerb>(256)),
      seen_(with_capacity<Step>(512)),
      seen_before_(with_capacity<Step>(512)) {}

void KerbMemory::update(double time, const Frame2& vehicle, const GroundScan& scan,
                        std::vector<Object>& objects) {
  std::swap(seen_, seen_before_);
  seen_.clear();
  for (const Step& local : scan.steps) {
    const Vec2 up = left_of(normalized(local.end - local.start));
    const auto placed = [&](Vec2 end) {
      return vehicle.to_world(end + kFarError * std::max(norm(end) - kNear * scale_, 0.0) * up);
    };
    const Step step{placed(local.start), placed(local.end), local.height};
    if (!is_full(seen_)) seen_.push_back(step);
    if (is_believed(local, step)) objects.push_back(hull_of(step));
    if (norm(mix(local.start, local.end, 0.5)) > scan.blind_radius + kRemembered * scale_) continue;
    for (Kerb& kerb : kerbs_) {
      const Vec2 middle = mix(kerb.step.start, kerb.step.end, 0.5);
      if (kerb.last_seen == time || !is_within(kSameKerb * scale_, step, middle)) continue;
      kerb.last_seen = time;
    }
    const bool known =
        is_known(step.start) && is_known(step.end) && is_known(mix(step.start, step.end, 0.5));
    if (!known && !is_full(kerbs_)) kerbs_.push_back({step, time, time});
  }
  // A spur crosses the true kerb, so its middle is seen again and again, but its ends are not.
  const auto shows = [&](Vec2 place) {
    return std::ranges::any_of(
        seen_, [&](const Step& step) { return is_within(kSameEnd * scale_, step, place); });
  };
  for (Kerb& kerb : kerbs_) {
    kerb.confirmed = kerb.confirmed || (kerb.last_seen == time && kerb.first_seen < time &&
                                        shows(mix(kerb.step.start, kerb.step.end, 0.1)) &&
                                        shows(mix(kerb.step.start, kerb.step.end, 0.9)));
  }
  std::erase_if(kerbs_,
                [&](const Kerb& kerb) { return is_stale(kerb, time, vehicle, scan.blind_radius); });
  for (const Kerb& kerb : kerbs_) {
    const double nearest = distance_to_step(kerb.step, vehicle.origin);
    const bool in_plain_view = kerb.last_seen == time && nearest > scan.blind_radius + scale_;
    if (kerb.confirmed && !in_plain_view) objects.push_back(hull_of(kerb.step));
  }
}

/// Where the slope changes, a kerb throws off spurs across the road that last for one scan. So
/// what runs across the way must have been seen in the scan before.
bool KerbMemory::is_believed(const Step& local, const Step& step) const {
  const Vec2 along = local.end - local.start;
  const double range = norm(mix(local.start, local.end, 0.5));
  if (std::abs(along.y) < 0.15 * std::abs(along.x) || seen_before_.empty()) return true;
  const auto was_seen = [&](Vec2 place) {
    return std::ranges::any_of(seen_before_, [&](const Step& before) {
      return is_within(kSameKerb * scale_ + 0.01 * range, before, place);
    });
  };
  return was_seen(mix(step.start, step.end, 0.2)) && was_seen(mix(step.start, step.end, 0.8));
}

bool KerbMemory::is_known(Vec2 place) const {
  return std::ranges::any_of(
      kerbs_, [&](const Kerb& kerb) { return is_within(kSameKerb * scale_, kerb.step, place); });
}

bool KerbMemory::is_stale(const Kerb& kerb, double time, const Frame2& vehicle,
                          double blind_radius) const {
  std::array ends{vehicle.to_local(kerb.step.start), vehicle.to_local(kerb.step.end)};
  const Vec2 middle = mix(ends[0], ends[1], 0.5);
  if (norm(middle) > blind_radius + (kRemembered + 1.0) * scale_ || time < kerb.last_seen)
    return true;
  // Abeam, a sparse lidar's rings run along a kerb and miss it.
  const bool should_show =
      norm(middle) > blind_radius + 2.0 * scale_ && std::abs(middle.x) > 2.0 * std::abs(middle.y);
  if ((should_show || !kerb.confirmed) && time - kerb.last_seen > 0.5) return true;
  return separation(ConvexPolygon::hull_of(ends), footprint_).distance <= 0.0;
}

Object KerbMemory::hull_of(const Step& step) const {
  Object object;
  object.id = Percept::kKerbId;
  object.pose = {mix(step.start, step.end, 0.5), angle_of(step.end - step.start)};
  object.shape = ConvexPolygon::rectangle(norm(step.end - step.start), 0.05 * scale_);
  object.height = step.height;
  return object;
}

}  // namespace wayfield
