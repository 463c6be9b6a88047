#include "perception/sieve/strays.hpp"

#include <algorithm>

namespace wayfield {
namespace {

constexpr double kAround = 2.0;      // m within which strays are compared.
constexpr double kSamePlace = 0.12;  // m
constexpr double kThinLine = 0.04;   // m, as a standard deviation.
constexpr int kFewestInLine = 6;     // Fewer line up by chance.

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

  bool is_line(double thickness) const {
    const Vec2 mean = sum_ / count_;
    const double xx = xx_ / count_ - mean.x * mean.x;
    const double xy = xy_ / count_ - mean.x * mean.y;
    const double yy = yy_ / count_ - mean.y * mean.y;
    const double least = 0.5 * (xx + yy) - norm({0.5 * (xx - yy), xy});
    return count_ >= kFewestInLine && least < square(thickness);
  }

 private:
  int count_ = 0;
  Vec2 sum_;
  double xx_ = 0.0;
  double xy_ = 0.0;
  double yy_ = 0.0;
};

}  // namespace

Strays::Strays(double scale) : scale_(scale) {
  for (std::vector<Stray>& scan : scans_) scan.reserve(kMostStrays);
}

void Strays::add(std::span<const Point> points, const Frame2& vehicle, bool follows) {
  std::ranges::rotate(scans_, scans_.end() - 1);
  const bool is_weather = points.size() > kMostStrays;
  for (std::vector<Stray>& scan :
       std::span(scans_).first(follows && !is_weather ? 1 : scans_.size()))
    scan.clear();
  if (is_weather) return;
  for (const Point& point : points)
    scans_[0].push_back({vehicle.to_world({point.x, point.y}), point.z});
}

bool Strays::is_orderly(std::size_t index) const {
  if (index >= scans_[0].size()) return false;
  const Stray& own = scans_[0][index];
  Scatter scatter;
  int in_place = 0;
  for (const std::vector<Stray>& scan : scans_) {
    for (const Stray& other : scan) {
      const Vec2 apart = other.place - own.place;
      if (squared_norm(apart) > square(kAround * scale_)) continue;
      scatter.add(apart);
      const bool same = squared_norm(apart) < square(kSamePlace * scale_) &&
                        std::abs(other.height - own.height) < 3.0 * kSamePlace * scale_;
      in_place += same ? 1 : 0;
    }
    if (scatter.is_line(kThinLine * scale_)) return true;
  }
  // The thicker the dust, the more often a place is hit again by chance.
  return in_place >= 3 + (scatter.count() - in_place) / 12;
}

}  // namespace wayfield
