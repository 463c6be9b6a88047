#include "mapping/mark_layer.hpp"

namespace wayfield {
namespace {

constexpr std::size_t kMostMarks = 65535;
constexpr float kOldReturns = 8.0F;  // What all earlier scans count for.
constexpr double kUnderTop = 0.1;    // m. A beam that meets a roof says nothing of its edge.
constexpr double kPassAside = 0.07;  // m
constexpr int kGone = 3;             // Passes.
constexpr double kFineRange =
    15.0;  // m. Farther marks are left to their cells, and yield their room.

}  // namespace

MarkLayer::MarkLayer(const Window& window, const ThingLayer& things, double scale)
    : window_(window), things_(things), scale_(scale), numbers_(std::size_t{4} * Window::kCells) {
  marks_.reserve(kMostMarks);
  surfaces_.reserve(kMostMarks);
}

MarkLayer::Mark* MarkLayer::mark_in(int quarter) {
  if (numbers_[quarter] == 0) {
    if (marks_.size() == kMostMarks) return nullptr;
    marks_.push_back({.quarter = quarter});
    numbers_[quarter] = static_cast<std::uint16_t>(marks_.size());
  }
  return &marks_[numbers_[quarter] - 1];
}

void MarkLayer::begin() {
  for (const Mark& mark : marks_) numbers_[mark.quarter] = 0;
  marks_.clear();
  things_.for_each_quarter([&](int quarter) {
    Mark* mark = mark_in(quarter);
    if (mark == nullptr) return;
    mark->place = window_.middle_of_quarter(quarter);
    mark->top = static_cast<float>(things_.heights(quarter / 4).high);
  });
}

void MarkLayer::add(const Survey& survey, const Frame2& vehicle, const ConvexPolygon& footprint) {
  for (Mark& mark : marks_) {
    mark.weight = std::min(mark.weight, kOldReturns);
    mark.returns = 0;
  }
  const Window::Placer placer = window_.placer(vehicle);
  for (const ThingReturn& point : survey.returns) {
    const int quarter = placer.quarter_at(point.x, point.y);
    Mark* mark = quarter < 0 ? nullptr : mark_in(quarter);
    if (mark == nullptr) continue;
    mark->top = std::max(mark->top, point.height);
    mark->lowest = mark->returns++ == 0 ? point.height : std::min(mark->lowest, point.height);
    mark->place = mix(mark->place, vehicle.to_world({point.x, point.y}), 1.0 / ++mark->weight);
    mark->passes = 0;
  }

  review(survey, vehicle, footprint);
  list_surfaces(vehicle.origin);
}

void MarkLayer::review(const Survey& survey, const Frame2& vehicle,
                       const ConvexPolygon& footprint) {
  const Vec2 eye = vehicle.to_world(survey.horizons.empty() ? Vec2{} : survey.horizons[0].eye);
  const Vec2 half{footprint.extent({1.0, 0.0}).high, footprint.extent({0.0, 1.0}).high};
  const bool crowded = marks_.size() > kMostMarks * 3 / 4;
  for (Mark& mark : marks_) {
    const int cell = mark.quarter / 4;
    const Vec2 local = vehicle.to_local(mark.place);
    const bool far = squared_norm(local) > square(kFineRange * scale_);
    if (!things_.is_occupied(cell) || window_.cell_at(mark.place) == Window::kOutside ||
        (std::abs(local.x) < half.x && std::abs(local.y) < half.y) || (far && crowded)) {
      mark.passes = kGone;
    }
    if (mark.passes == kGone || far) continue;
    const Interval heights{things_.heights(cell).low, mark.top};
    if (is_superseded(mark) || is_shot_through(mark, eye)) {
      mark.passes = kGone;
    } else if (mark.returns == 0 && heights.low == 0.0 &&
               survey.beams.pass_all_round(local, heights, kPassAside * scale_)) {
      ++mark.passes;
    }
  }
  for (std::size_t i = marks_.size(); i-- > 0;) {
    if (marks_[i].passes != kGone) continue;
    numbers_[marks_.back().quarter] = static_cast<std::uint16_t>(i + 1);
    numbers_[marks_[i].quarter] = 0;
    marks_[i] = marks_.back();
    marks_.pop_back();
  }
}

/// Most marks lie on roofs, where an outline needs few of them.
void MarkLayer::list_surfaces(Vec2 vehicle) {
  const auto marks_in = [&](int cell) {
    return std::span(numbers_).subspan(std::size_t{4} * cell, 4);
  };
  const auto has_marks = [&](int cell) {
    const std::span four = marks_in(cell);
    return (four[0] | four[1] | four[2] | four[3]) != 0;
  };
  surfaces_.clear();
  for (std::size_t i = 0; i < marks_.size(); ++i) {
    const Mark& mark = marks_[i];
    const int cell = mark.quarter / 4;
    if (mark.returns == 0 && !things_.is_confirmed(cell)) continue;
    const bool stands_for_cell = std::ranges::max(marks_in(cell)) == i + 1;
    if (!stands_for_cell && squared_norm(mark.place - vehicle) > square(kFineRange * scale_))
      continue;
    const bool samples_roof = stands_for_cell && cell % 2 == 0 && cell / Window::kSide % 2 == 0;
    if (!samples_roof && Window::count_around(cell, has_marks) == 8) continue;
    const Vec2 place = mark.place - window_.middle();
    surfaces_.push_back({static_cast<float>(place.x), static_cast<float>(place.y),
                         static_cast<float>(things_.heights(cell).low), mark.top});
  }
}

/// Whether it is coarse, or only ground at a thing's foot, and the face that it stands for has now
/// been met beside it.
bool MarkLayer::is_superseded(const Mark& mark) const {
  constexpr double kFoot = 0.1;  // m
  const bool is_foot = mark.top < kFoot * scale_;
  if (mark.weight > 0.0F && !is_foot) return false;
  const Window::Placer placer = window_.placer({mark.place});
  const auto stride = static_cast<float>(0.5 * window_.cell_size());
  for (const float x : {-stride, 0.0F, stride}) {
    for (const float y : {-stride, 0.0F, stride}) {
      const Mark* other = fresh_mark_in(placer.quarter_at(x, y));
      if (other != nullptr && (is_foot ? other->top > 2.0 * kFoot * scale_
                                       : other->lowest < mark.top - kUnderTop * scale_))
        return true;
    }
  }
  return false;
}

const MarkLayer::Mark* MarkLayer::fresh_mark_in(int quarter) const {
  if (quarter < 0 || numbers_[quarter] == 0) return nullptr;
  const Mark& mark = marks_[numbers_[quarter] - 1];
  return mark.returns > 0 ? &mark : nullptr;
}

/// Errors of range and pose leave marks just before a surface, too near it for `Beams` to tell.
/// There, the beams that went through a mark have ended right behind it, and lower than its top.
bool MarkLayer::is_shot_through(const Mark& mark, Vec2 eye) const {
  constexpr double kRangeError = 0.09;  // m, the most between two returns from one place.
  constexpr double kBeamAside = 0.06;   // m
  const Vec2 outward = normalized(mark.place - eye);
  const Window::Placer placer = window_.placer({mark.place, outward});
  const auto stride = static_cast<float>(0.25 * window_.cell_size());
  for (int step = 1; step <= (mark.returns > 0 ? 2 : 6); ++step) {
    const Mark* behind = fresh_mark_in(placer.quarter_at(step * stride, 0.0F));
    if (behind == nullptr) continue;
    const Mark& other = *behind;
    const Vec2 way = other.place - mark.place;
    if (other.returns > 3 * mark.returns && std::abs(cross(outward, way)) < kBeamAside * scale_ &&
        other.lowest < mark.top - kUnderTop * scale_ &&
        (mark.returns == 0 || norm(way) < kRangeError * scale_))
      return true;
  }
  return false;
}

}  // namespace wayfield
