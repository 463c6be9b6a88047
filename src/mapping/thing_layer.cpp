#include "mapping/thing_layer.hpp"

namespace wayfield {
namespace {

constexpr float kThingHeightUnit = 1.0F / 32;  // m
constexpr int kMostEvidence = 4;  // Scans that must see a place empty, however long a thing stood.
constexpr std::size_t kMostOutOfSight = 1 << 14;

std::uint8_t in_height_units(float height) {
  return static_cast<std::uint8_t>(std::clamp(height / kThingHeightUnit + 0.5F, 0.0F, 255.0F));
}

}  // namespace

ThingLayer::ThingLayer(const Window& window, double scale) : window_(window), scale_(scale) {
  listed_.reserve(Window::kCells);
  out_of_sight_.reserve(kMostOutOfSight);
}

void ThingLayer::add(const Survey& survey, const Frame2& vehicle) {
  ++scan_;
  const Frame2 grid = window_.in_cells(vehicle);
  for (const Hit& hit : survey.hits) enter(hit, grid.to_world({hit.x, hit.y}));
  for (const ConvexPolygon& wake : survey.wakes)
    window_.for_each_within(wake.placed(vehicle), [&](int cell) { forget(cell); });
  out_of_sight_.clear();
  std::erase_if(listed_, [&](int index) {
    if (is_occupied(index) && !is_fresh(index)) review(index, survey.beams, vehicle);
    cells_[index].listed = is_occupied(index);
    return !is_occupied(index);
  });
}

void ThingLayer::enter(const Hit& hit, Vec2 place) {
  const int index = window_.cell(place);
  if (index == Window::kOutside) return;
  Cell& cell = cells_[index];
  if (!cell.listed) listed_.push_back(index);
  if (cell.evidence == 0) {
    // One ring after another meets a low thing, each in its own place.
    const int earlier = Window::count_around(
        index, [&](int other) { return is_occupied(other) && !is_fresh(other); });
    cell = {1, 0, 255, 0, scan_, earlier > 0, true};
  } else if (cell.hit_in != scan_) {
    cell.evidence = std::min(cell.evidence + 1, kMostEvidence);
    cell.hit_in = scan_;
    cell.confirmed = true;
  }
  const int quarter =
      static_cast<int>(2.0 * place.x) % 2 + 2 * (static_cast<int>(2.0 * place.y) % 2);
  cell.quarters |= 1U << quarter;
  cell.bottom = std::min(cell.bottom, in_height_units(hit.bottom));
  cell.top = std::max(cell.top, in_height_units(hit.top));
}

void ThingLayer::review(int index, const Beams& beams, const Frame2& vehicle) {
  Cell& cell = cells_[index];
  const Vec2 middle = window_.middle_of(index);
  const float bottom = cell.bottom * kThingHeightUnit;
  const float top = cell.top * kThingHeightUnit;
  // A beam that skims its top proves nothing: the ground's height is not known so well.
  const double skim = std::min(0.4 * (top - bottom + 0.1 * scale_), 0.15 * scale_);
  if (beams.pass_through(vehicle.to_local(middle), {bottom - skim, top - skim})) --cell.evidence;
  if (cell.evidence == 0 || !cell.confirmed ||
      Window::count_around(index, [&](int other) { return is_fresh(other); }) > 0)
    return;
  for (int quarter = 0; quarter < 4 && out_of_sight_.size() < kMostOutOfSight; ++quarter) {
    if ((cell.quarters >> quarter & 1U) == 0) continue;
    const Vec2 way{quarter % 2 == 0 ? -1.0 : 1.0, quarter < 2 ? -1.0 : 1.0};
    const Vec2 place = middle - window_.middle() + 0.25 * window_.cell_size() * way;
    out_of_sight_.push_back(
        {static_cast<float>(place.x), static_cast<float>(place.y), bottom, top});
  }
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
