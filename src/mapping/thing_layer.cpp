#include "mapping/thing_layer.hpp"

#include "base/simd.hpp"

namespace wayfield {
namespace {

constexpr float kThingHeightUnit = 1.0F / 32;  // m
constexpr int kMostEvidence = 4;  // Scans that must see a place empty, however long a thing stood.
constexpr double kLowestBar = 0.27;   // m
constexpr double kHighestBar = 1.6;   // m
constexpr double kThickestBar = 0.4;  // m. Some beam always meets what is thicker.
constexpr double kLowThing = 0.7;     // m. A lidar's rings may all miss it, as they may a bar.
constexpr int kLookAhead = 16;
constexpr std::size_t kHitBlock = 256;
constexpr std::size_t kMostOutOfSight = 1 << 14;

int in_height_units(float height) {
  return static_cast<int>(
      simd::smaller(simd::larger(height / kThingHeightUnit + 0.5F, 0.0F), 255.0F));
}

}  // namespace

ThingLayer::ThingLayer(const Window& window, double scale) : window_(window), scale_(scale) {
  listed_.reserve(Window::kCells);
  out_of_sight_.reserve(kMostOutOfSight);
}

void ThingLayer::add(const Survey& survey, const Frame2& vehicle, double time) {
  times_[++scan_ % times_.size()] = time;
  for (std::size_t first = 0; first < survey.hits.size(); first += kHitBlock)
    enter(survey.hits.subspan(first, std::min(kHitBlock, survey.hits.size() - first)), survey.beams,
          vehicle);
  for (const Wake& wake : survey.wakes) sweep(wake, vehicle);
  out_of_sight_.clear();
  const int* const last = listed_.data() + listed_.size();
  std::erase_if(listed_, [&](const int& index) {
    // The cells lie scattered, and have left the cache since the last scan.
    if (last - &index > kLookAhead) __builtin_prefetch(&cells_[(&index)[kLookAhead]]);
    if (is_occupied(index) && !is_fresh(index)) review(index, survey, vehicle);
    cells_[index].listed = is_occupied(index) ? 1 : 0;
    return !is_occupied(index);
  });
}

void ThingLayer::enter(std::span<const Hit> hits, const Beams& beams, const Frame2& vehicle) {
  std::array<int, kHitBlock> places;
  std::array<int, kHitBlock> heights;
  const Window::Placer placer = window_.placer(vehicle);
  simd::dispatch([&] {
    for (std::size_t i = 0; i < hits.size(); ++i) {
      places[i] = placer.quarter_at(hits[i].x, hits[i].y);
      heights[i] = in_height_units(hits[i].bottom) | in_height_units(hits[i].top) << 8;
    }
  });
  const int lowest_bar = in_height_units(static_cast<float>(kLowestBar * scale_)) - 1;
  const std::uint16_t scan = scan_;
  Cell* const cells = cells_.data();
  for (std::size_t i = 0; i < hits.size(); ++i) {
    if (i + kLookAhead < hits.size())
      __builtin_prefetch(&cells[std::max(places[i + kLookAhead], 0) / 4]);
    if (places[i] < 0) continue;
    const int index = places[i] / 4;
    Cell cell = cells[index].evidence > 0 ? cells[index] : first_hit(index, hits[i], beams);
    const int again = cell.hit_in != scan ? 1 : 0;
    cell.evidence = std::min(cell.evidence + again, kMostEvidence);
    cell.confirmed |= again;
    cell.hit_in = scan;
    cell.quarters |= 1U << places[i] % 4;
    // What seemed to hang may later be met lower than any bar.
    cell.bottom =
        (heights[i] & 255) < lowest_bar ? 0 : std::min<int>(cell.bottom, heights[i] & 255);
    cell.top = std::max<int>(cell.top, heights[i] >> 8);
    cells[index] = cell;
  }
}

ThingLayer::Cell ThingLayer::first_hit(int index, const Hit& hit, const Beams& beams) {
  if (cells_[index].listed == 0) listed_.push_back(index);
  // One ring after another meets a low thing, each in its own place.
  const int earlier = Window::count_around(
      index, [&](int other) { return is_occupied(other) && !is_fresh(other); });
  // A bar or a wire hangs, and what passes under it says nothing. Else a thing may go down to the
  // ground, whatever of it was met.
  const bool hangs = Interval{kLowestBar * scale_, kHighestBar * scale_}.contains(hit.bottom) &&
                     hit.top - hit.bottom < kThickestBar * scale_ &&
                     beams.pass_all_round({hit.x, hit.y}, {0.0, hit.bottom}, 0.4 * scale_);
  return {.evidence = 1,
          .confirmed = static_cast<std::uint8_t>(earlier > 0 ? 1 : 0),
          .listed = 1,
          .bottom = static_cast<std::uint8_t>(hangs ? 255 : 0),
          .hit_in = scan_,
          .first_hit_in = scan_};
}

/// A wake is wider and longer than the thing's true path, so it spares what cannot be the thing's.
void ThingLayer::sweep(const Wake& wake, const Frame2& vehicle) {
  constexpr double kUntracked = 0.5;  // s for which a thing may be hit before its track begins.
  constexpr double kLately = 4.0;     // s
  const ConvexPolygon body = wake.body.placed(vehicle);
  window_.for_each_within(wake.outline.placed(vehicle), [&](int index) {
    const Cell& cell = cells_[index];
    const bool hung_there_before = !wake.large && age(index) > wake.age + kUntracked;
    if (!is_occupied(index) || (cell.bottom > 0 && (!wake.solid || hung_there_before))) return;
    if (is_fresh(index) ? body.distance(window_.middle_of(index)) < window_.cell_size()
                        : wake.large || since(cell.hit_in) < kLately)
      forget(index);
  });
}

void ThingLayer::review(int index, const Survey& survey, const Frame2& vehicle) {
  Cell& cell = cells_[index];
  const Vec2 middle = window_.middle_of(index);
  const Vec2 local = vehicle.to_local(middle);
  if (local.x < survey.rear) return;
  const float bottom = cell.bottom * kThingHeightUnit;
  const float top = cell.top * kThingHeightUnit;
  const bool slips_through = cell.bottom > 0 || top < kLowThing * scale_;
  const bool matters = slips_through || squared_norm(local) < square(survey.near);
  // What does not is looked at in every other scan, which counts for both.
  if (!matters && (index + scan_) % 2 != 0) return;
  if (survey.exact ? survey.beams.pass_all_round(local, {bottom, top}, 0.75 * window_.cell_size())
                   : survey.beams.pass_through(local, {bottom, top}))
    cell.evidence = std::max(cell.evidence - (matters ? 1 : 2), 0);
  if (!matters || survey.exact || cell.evidence == 0 || cell.confirmed == 0 ||
      Window::count_around(index, [&](int other) { return is_fresh(other); }) > 0)
    return;
  for (int quarter = 0; quarter < 4 && out_of_sight_.size() < kMostOutOfSight; ++quarter) {
    if ((cell.quarters >> quarter & 1U) == 0) continue;
    const Vec2 place = window_.middle_of_quarter(4 * index + quarter) - window_.middle();
    out_of_sight_.push_back(
        {static_cast<float>(place.x), static_cast<float>(place.y), bottom, top});
  }
}

Interval ThingLayer::heights(int cell) const {
  return {cells_[cell].bottom * kThingHeightUnit, cells_[cell].top * kThingHeightUnit};
}

std::pair<int, int> ThingLayer::agreement(std::span<const Hit> hits, const Frame2& vehicle) const {
  constexpr std::size_t kLooks = 500;
  int agreeing = 0;
  int looks = 0;
  for (std::size_t i = 0; i < hits.size(); i += 1 + hits.size() / kLooks, ++looks) {
    const int cell = window_.cell_at(vehicle.to_world({hits[i].x, hits[i].y}));
    agreeing += cell != Window::kOutside && is_occupied(cell) ? 1 : 0;
  }
  return {agreeing, looks};
}

}  // namespace wayfield
