#include "prediction/crowd.hpp"

#include <algorithm>

#include "prediction/lane_course.hpp"

namespace wayfield {
namespace {

/// However coarse they get, the cells of six signed numbers are no more than 64.
constexpr std::size_t kMostGroups = 128;
constexpr double kCrowdHorizon = (Forecast::kMaxFrames - 1) * Forecast::kStep;
constexpr double kUsualOwnSpeed = 10.0;  // m/s. Only weighs distance against time.

}  // namespace

Crowd::Crowd(std::size_t capacity) : capacity_(capacity) {
  urgent_.reserve(capacity + 1);
  own_.reserve(capacity);
  groups_.reserve(kMostGroups + 1);
}

bool Crowd::matters(const Object& object) const {
  if (object.shape.empty()) return false;
  if (!is_replayed(object)) return true;
  const Interval present{object.future.front().time - view_.now,
                         object.future.back().time - view_.now};
  return present.overlaps({-Forecast::kStep, kCrowdHorizon});
}

bool Crowd::keeps_own(std::size_t index) const { return std::ranges::binary_search(own_, index); }

Vec2 Crowd::velocity_of(const Object& object) const {
  Vec2 velocity = object.velocity;
  if (is_replayed(object)) {
    const TimedPose& first = object.future.front();
    const TimedPose& last = object.future.back();
    velocity = (last.pose.position - first.pose.position) /
               std::max(last.time - first.time, Forecast::kStep);
  }
  return norm(velocity) > kStandingSpeed ? velocity : Vec2{};
}

FrenetPoint Crowd::place_of(const Object& object) const {
  return view_.route->line.project(object.pose.position, view_.progress);
}

/// It must both meet the vehicle and come to the route.
double Crowd::seconds_until_in_the_way(const Object& object) const {
  const double radius = object.shape.radius();
  const double speed = norm(velocity_of(object));
  const double gap =
      norm(view_.route->line.at(view_.progress).position - object.pose.position) - radius;
  const double aside = std::max(std::abs(place_of(object).d) - radius, 0.0);
  double seconds = std::max(gap, 0.0) / (kUsualOwnSpeed + speed) + aside / (kStandingSpeed + speed);
  if (is_replayed(object)) seconds = std::max(seconds, object.future.front().time - view_.now);
  return std::isfinite(seconds) ? seconds : kCrowdHorizon;
}

Crowd::Cell Crowd::cell_of(const Object& object) const {
  constexpr double kAlong = 1.0;    // m, of the finest cells.
  constexpr double kAcross = 0.25;  // m. There is less room that way.
  const auto index = [&](double cells) {
    return static_cast<int>(std::isnan(cells) ? 0.0 : std::clamp(std::floor(cells), -1e9, 1e9)) >>
           level_;
  };
  const FrenetPoint place = place_of(object);
  const Vec2 way = kCrowdHorizon *
                   Frame2{{}, view_.route->line.at(place.s).tangent}.unrotate(velocity_of(object));
  const double appears = is_replayed(object) ? object.future.front().time - view_.now : 0.0;
  return {index((place.s - view_.progress) / kAlong),
          index(place.d / kAcross),
          index(way.x / kAlong),
          index(way.y / kAlong),
          index(std::max(appears, 0.0) * kUsualOwnSpeed / kAlong),
          way == Vec2{} ? 0 : -1};
}

std::vector<Crowd::Group>::iterator Crowd::group_at(const Cell& cell) {
  return std::ranges::lower_bound(groups_, cell, {}, &Group::cell);
}

void Crowd::coarsen() {
  ++level_;
  for (Group& group : groups_) {
    for (int& index : group.cell) index >>= 1;
  }
  std::ranges::sort(groups_, {}, &Group::cell);
  auto kept = groups_.begin();
  for (auto group = kept + 1; group != groups_.end(); ++group) {
    if (group->cell == kept->cell) {
      kept->members += group->members;
    } else {
      *++kept = *group;
    }
  }
  groups_.erase(kept + 1, groups_.end());
}

void Crowd::arrange(std::span<const Object> objects, const View& view) {
  view_ = view;
  level_ = 0;
  urgent_.clear();
  own_.clear();
  groups_.clear();
  for (std::size_t i = 0; i < objects.size(); ++i) {
    if (!matters(objects[i])) continue;
    urgent_.emplace_back(seconds_until_in_the_way(objects[i]), i);
    std::ranges::push_heap(urgent_);
    if (urgent_.size() > capacity_) {
      std::ranges::pop_heap(urgent_);
      urgent_.pop_back();
    }
  }
  std::ranges::sort_heap(urgent_);
  for (std::size_t rank = 0; rank < std::min(capacity_ - kMostGroups, urgent_.size()); ++rank)
    own_.push_back(urgent_[rank].second);
  std::ranges::sort(own_);

  for (std::size_t i = 0; i < objects.size(); ++i) {
    if (!matters(objects[i]) || keeps_own(i)) continue;
    const Cell cell = cell_of(objects[i]);
    auto group = group_at(cell);
    if (group == groups_.end() || group->cell != cell) group = groups_.insert(group, {cell});
    ++group->members;
    while (groups_.size() > kMostGroups) coarsen();
  }
  // The room that the groups leave goes to the next in rank.
  for (std::size_t rank = own_.size(); rank < urgent_.size(); ++rank) {
    const auto group = group_at(cell_of(objects[urgent_[rank].second]));
    if (group->members > 1 && own_.size() + groups_.size() == capacity_) break;
    if (--group->members == 0) groups_.erase(group);
    own_.push_back(urgent_[rank].second);
  }
  std::ranges::sort(own_);
}

bool Crowd::merge(const Object& object, const Forecast& member, Forecast* free) {
  Group& group = *group_at(cell_of(object));
  const bool begins = group.forecast == nullptr;
  if (begins) {
    const Vec2 velocity = velocity_of(object);
    const Vec2 axis = normalized(view_.route->line.at(place_of(object).s).tangent);
    group.forecast = free;
    *free = member;
    free->frame_count = velocity == Vec2{} ? 1 : Forecast::kMaxFrames;
    for (int i = 0; i < free->frame_count; ++i)
      free->frames[i] = {member.frames[0].origin + i * Forecast::kStep * velocity, axis};
  }
  Forecast& merged = *group.forecast;
  // Two straight motions are farthest apart at one of their ends.
  const int stride = is_replayed(object) && member.moves() ? 1 : Forecast::kMaxFrames - 1;
  for (int i = 0; i < Forecast::kMaxFrames; i += stride) {
    const double time =
        Interval{0.0, kCrowdHorizon}.clamp(member.present.clamp(i * Forecast::kStep));
    for (const Vec2 corner : member.outline_at(time).seen_from(merged.frame_at(time)))
      group.extent.include(corner);
  }
  const auto [x, y] = group.extent;
  merged.shape =
      ConvexPolygon::rectangle(x.width(), y.width()).placed({{x.middle(), y.middle()}, {1.0, 0.0}});
  merged.radius = merged.shape.radius();
  merged.present = {std::min(merged.present.low, member.present.low),
                    std::max(merged.present.high, member.present.high)};
  merged.kind = std::max(merged.kind, member.kind);  // The most vulnerable.
  merged.velocity_noise = std::max(merged.velocity_noise, member.velocity_noise);
  merged.height = std::max(merged.height, member.height);
  return begins;
}

}  // namespace wayfield
