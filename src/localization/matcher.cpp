#include "localization/matcher.hpp"

#include "localization/verdict.hpp"

namespace wayfield::ndt {
namespace {

constexpr std::size_t kFewestPoints = 50;
constexpr std::size_t kCoarsePoints = 600;
constexpr std::size_t kFinePoints = 2500;
constexpr int kCoarseSteps = 10;
constexpr int kFineSteps = 20;
constexpr double kStayed = 0.05;  // Cells.
constexpr int kNearLevel = 2;     // It draws a scan in from about 3 cells and 0.2 rad.

// The wide search starts from these places, in cells from the guess, each with these turns.
constexpr std::array<Vec2, 5> kStartPlaces{{{0, 0}, {8, 0}, {-8, 0}, {0, 7}, {0, -7}}};
constexpr std::array<double, 3> kStartTurns{0.0, 0.55, -0.55};
constexpr int kMostFinished = 4;
constexpr double kAsGood = 0.9;  // Of the best score.

struct Candidate {
  Pose3 pose;  ///< In the grids' frame.
  double score = 0.0;
  Match match = Match::kNoPoints;
  Evidence evidence;
};

class Matcher {
 public:
  Matcher(const Map& map, const Sample& sample) : map_(map), sample_(sample) {}

  Placing placing(int level, const Pose3& pose) const {
    return {map_.grids[level], sample_.points(level == 0 ? kFinePoints : kCoarsePoints),
            sample_.lever(), pose};
  }

  /// Down through the grids from `top` to `bottom`.
  Pose3 settle(Pose3 pose, int top, int bottom) const {
    for (int level = top; level >= bottom; --level) {
      const double tolerance = (level == 0 ? 0.001 : 0.01) * map_.grids[level].side;
      pose = descend(placing(level, pose), tolerance, level == 0 ? kFineSteps : kCoarseSteps);
    }
    return pose;
  }

  /// Judged by the whole sample, most of which had no say in the pose.
  Candidate finish(const Pose3& start, int top) const {
    Placing all = placing(0, settle(start, top, 0));
    all.points = sample_.points();
    const Evidence evidence = evidence_for(map_, all);
    return {all.pose, evidence.fitting_share, judge(evidence), evidence};
  }

  /// A guess from dead reckoning is usually so good that the coarse grids would only spoil it.
  Candidate follow(const Pose3& guess) const {
    const Candidate quick = finish(guess, 0);
    const bool stayed = norm(quick.pose.position - guess.position) < kStayed * map_.grids[0].side;
    return quick.match == Match::kConverged && stayed ? quick : finish(guess, kNearLevel);
  }

  /// Settles every start in the coarse grids, and finishes the best few.
  Candidate search_around(const Pose3& guess) const {
    std::array<Candidate, kStartPlaces.size() * kStartTurns.size()> starts;
    const double cell = map_.grids[0].side;
    for (std::size_t i = 0; i < starts.size(); ++i) {
      const Vec2 shift = Frame2::at(flattened(guess)).rotate(cell * kStartPlaces[i / 3]);
      const Pose3 start = nudged(guess, {shift.x, shift.y, 0, 0, 0, kStartTurns[i % 3]}, 1.0);
      starts[i].pose = settle(start, Map::kLevels - 1, kNearLevel);
      starts[i].score = -cost_of(placing(kNearLevel, starts[i].pose)).value;
    }
    std::ranges::sort(starts, std::greater(), &Candidate::score);

    Candidate best;
    double rival_score = 0.0;
    int finished = 0;
    for (auto start = starts.begin(); start != starts.end() && finished < kMostFinished; ++start) {
      const auto is_same = [&](const Candidate& other) { return !apart(other, *start); };
      if (std::any_of(starts.begin(), start, is_same)) continue;
      ++finished;
      Candidate found = finish(start->pose, kNearLevel - 1);
      if (found.match != Match::kConverged) continue;
      if (found.score > best.score) std::swap(found, best);
      if (apart(found, best)) rival_score = std::max(rival_score, found.score);
    }
    if (rival_score > kAsGood * best.score) best.match = Match::kAmbiguous;
    return best;
  }

 private:
  bool apart(const Candidate& a, const Candidate& b) const {
    const double turn = sample_.lever() * norm(a.pose.axes[0] - b.pose.axes[0]);
    return norm(a.pose.position - b.pose.position) + turn > map_.grids[0].side;
  }

  const Map& map_;
  const Sample& sample_;
};

}  // namespace

Fix match(const Map& map, const Sample& sample, const Pose3& guess, Localizer::Search search) {
  const Matcher matcher(map, sample);
  const Pose3 start = squared_up({guess.position - map.origin, guess.axes});
  Candidate found;
  const bool wide = search == Localizer::Search::kWide;
  if (sample.points().size() >= kFewestPoints) {
    found = wide ? matcher.finish(start, kNearLevel) : matcher.follow(start);
  }
  const bool failed = found.match != Match::kConverged && found.match != Match::kNoPoints;
  if (failed && wide) {
    const Candidate other = matcher.search_around(start);
    if (other.score > 0.0) found = other;
  }

  Fix fix{.map_from_vehicle = guess,
          .score = found.score,
          .match = found.match,
          .converged = found.match == Match::kConverged};
  Matrix<6> curvature{};
  if (fix.converged || fix.match == Match::kDegenerate) {
    curvature = cost_of(matcher.placing(0, found.pose)).curvature;
    if (!fix.converged) {
      found.pose = held_part_of(found.pose, start, found.evidence, sample.lever());
      fix.unobserved = unobserved_direction(found.evidence);
    }
    fix.map_from_vehicle = {found.pose.position + map.origin, found.pose.axes};
  }
  fix.covariance = covariance_of(curvature, found.evidence, sample.lever());
  return fix;
}

}  // namespace wayfield::ndt
