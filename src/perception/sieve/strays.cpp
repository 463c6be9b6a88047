#include "perception/sieve/strays.hpp"

#include <algorithm>

namespace wayfield {
namespace {

constexpr double kAround = 2.0;      // m within which strays are compared.
constexpr double kSamePlace = 0.12;  // m
constexpr double kThinLine = 0.04;   // m, as a standard deviation.
constexpr int kFewestInLine = 6;     // Fewer line up by chance.

template <class Stray>
double x_of(const Stray& stray) {
  return stray.place.x;
}

/// How a set of places is spread.
class Scatter {
 public:
  void add(Vec2 place) {
    ++count_;
    sum_ += place;
    xx_ += place.x * place.x;
    xy_ += place.x * place.y;
    yy_ += place.y * place.y;
  }
  int count() const { return count_; }

  /// The standard deviation across the line that fits best.
  double thickness() const {
    const Vec2 mean = sum_ / count_;
    const double xx = xx_ / count_ - mean.x * mean.x;
    const double xy = xy_ / count_ - mean.x * mean.y;
    const double yy = yy_ / count_ - mean.y * mean.y;
    const double least = 0.5 * (xx + yy) - norm({0.5 * (xx - yy), xy});
    return std::sqrt(std::max(least, 0.0));
  }

 private:
  int count_ = 0;
  Vec2 sum_;
  double xx_ = 0.0;
  double xy_ = 0.0;
  double yy_ = 0.0;
};

}  // namespace

void Strays::add(std::span<const Point> points, const Frame2& vehicle, bool follows) {
  vehicle_ = vehicle;
  const bool is_weather = points.size() > kMostStrays;
  for (Scan& each : scans_) each.count = follows && !is_weather ? each.count : 0;
  if (is_weather) return;
  newest_ = (newest_ + scans_.size() - 1) % scans_.size();
  Scan& now = scans_[newest_];
  now.count = 0;
  for (const Point& point : points)
    now.strays[now.count++] = {vehicle.to_world({point.x, point.y}), point.z};
  std::ranges::sort(std::span(now.strays).first(now.count), {}, x_of<Stray>);
}

std::span<const Strays::Stray> Strays::Scan::beside(Vec2 place, double reach) const {
  const std::span all = std::span(strays).first(count);
  return {std::ranges::lower_bound(all, place.x - reach, {}, x_of<Stray>),
          std::ranges::lower_bound(all, place.x + reach, {}, x_of<Stray>)};
}

bool Strays::is_orderly(Point own) const {
  const Vec2 place = vehicle_.to_world({own.x, own.y});
  Scatter scatter;
  int in_place = 0;
  for (std::size_t age = 0; age < scans_.size(); ++age) {
    for (const Stray& other : scan(age).beside(place, kAround * scale_)) {
      const Vec2 apart = other.place - place;
      if (squared_norm(apart) > square(kAround * scale_)) continue;
      scatter.add(apart);
      const bool same = squared_norm(apart) < square(kSamePlace * scale_) &&
                        std::abs(other.height - own.z) < 3.0 * kSamePlace * scale_;
      in_place += same ? 1 : 0;
    }
    if (scatter.count() >= kFewestInLine && scatter.thickness() < kThinLine * scale_) return true;
  }
  // The thicker the dust, the more often a place is hit again by chance.
  return in_place >= 3 + (scatter.count() - in_place) / 12;
}

bool Strays::recurs(Point own) const {
  constexpr double kSameFace = 0.18;  // m that a ring climbs a rounded thing between two scans.
  constexpr double kSameThing = 0.7;  // m
  constexpr double kField = 3.0;      // m within which the others show what chance gives.
  const Vec2 place = vehicle_.to_world({own.x, own.y});
  int times = 0;
  int others = 0;
  for (const Scan& each : scans_) {
    bool again = false;
    for (const Stray& other : each.beside(place, kField * scale_)) {
      const double apart = squared_norm(other.place - place);
      again = again || apart < square(kSameFace * scale_);
      others += apart > square(kSameThing * scale_) && apart < square(kField * scale_) ? 1 : 0;
    }
    times += again ? 1 : 0;
  }
  return times >= 2 + static_cast<int>(0.6 * std::sqrt(others));
}

}  // namespace wayfield
