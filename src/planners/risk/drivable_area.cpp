#include "planners/risk/drivable_area.hpp"

namespace wayfield::risk {
namespace {

enum Line { kRight, kCentre, kLeft };

constexpr double kUnseenWeight =
    0.005;  // Of a station at which an edge is only the widest allowed.
constexpr std::array kBandwidths{0.35, 0.8, 0.35};  // Vehicle lengths, for each Line.
constexpr double kMiddleRisk = 0.3;                 // tau_r. With beta_r it makes 1.
constexpr double kMiddleSpread = 1.2;               // Vehicle widths.
constexpr double kDangerZone = 0.42;                // d_th, in vehicle widths.
constexpr double kSteepness = 1.5;                  // eta_r times d_th.

double offset_on(std::span<const FrenetPoint> way, double s) {
  const auto after = std::ranges::lower_bound(way, s, {}, &FrenetPoint::s);
  return after == way.end() ? way.back().d : after->d;
}

}  // namespace

DrivableArea::DrivableArea(const Vehicle& vehicle) : vehicle_(vehicle) {
  for (auto& samples : samples_) samples.reserve(kMaxStations);
  cuts_.reserve(kMaxStations);
}

void DrivableArea::update(const Scene& scene, const RoadObstacles& obstacles,
                          std::span<const FrenetPoint> way) {
  has_centre_ = scene.route->section_at(scene.place.s).lanes().empty();
  lay_stations(scene, obstacles.stretch());
  for (const RoadBox& box : obstacles.standing()) {
    if (is_bank(scene.forecasts[box.forecast], vehicle_)) narrow_by(box, way);
  }
  regress();
}

void DrivableArea::lay_stations(const Scene& scene, Interval stretch) {
  spacing_ = 0.4 * vehicle_.length;
  while (stretch.width() > (kMaxStations - 3) * spacing_) spacing_ *= 2.0;
  const double first = std::floor(stretch.low / spacing_);
  const double weight = scene.route->mapped ? 1.0 : kUnseenWeight;
  for (auto& samples : samples_) samples.clear();
  for (int i = 0; i < static_cast<int>(stretch.width() / spacing_) + 3; ++i) {
    const double s = (first + i) * spacing_;
    const Interval edges = scene.route->edges_at(s);
    samples_[kRight].push_back({s, edges.low, weight});
    samples_[kLeft].push_back({s, edges.high, weight});
  }
}

void DrivableArea::narrow_by(const RoadBox& bank, std::span<const FrenetPoint> way) {
  const double offset = offset_on(way, bank.s.middle());
  if (bank.d.grown(0.4 * vehicle_.width).contains(offset)) return;  // It bars the way.
  const bool on_left = bank.d.low > offset;
  std::vector<GrnnSample>& edge = samples_[on_left ? kLeft : kRight];
  const Interval near = bank.s.grown(0.5 * spacing_);
  for (auto at = std::ranges::lower_bound(edge, near.low, {}, &GrnnSample::input);
       at != edge.end() && at->input <= near.high; ++at) {
    at->target = on_left ? std::min(at->target, bank.d.low) : std::max(at->target, bank.d.high);
    at->weight = 1.0;
  }
}

void DrivableArea::regress() {
  for (std::size_t i = 0; i < samples_[kRight].size(); ++i) {
    const GrnnSample& right = samples_[kRight][i];
    const GrnnSample& left = samples_[kLeft][i];
    const double weight = std::min(right.weight, left.weight);
    // Without both edges, the route's line is the best guess.
    samples_[kCentre].push_back(
        {right.input, weight == 1.0 ? 0.5 * (right.target + left.target) : 0.0, weight});
  }
  cuts_.clear();
  for (const GrnnSample& station : samples_[kCentre]) {
    std::array<double, 3>& cut = cuts_.emplace_back();
    for (const Line line : {kRight, kCentre, kLeft}) {
      cut[line] = grnn_estimate(samples_[line], kBandwidths[line] * vehicle_.length, station.input);
    }
  }
}

DrivableArea::Cut DrivableArea::at(double s) const {
  const double place = (s - samples_[kCentre].front().input) / spacing_;
  const double inside = place > 0.0 ? std::min(place, cuts_.size() - 1.0) : 0.0;
  const std::size_t i = std::min(static_cast<std::size_t>(inside), cuts_.size() - 2);
  const auto between = [&](Line line) {
    const double rise = cuts_[i + 1][line] - cuts_[i][line];
    return Jet{cuts_[i][line] + (inside - i) * rise, inside == place ? rise / spacing_ : 0.0};
  };
  return {between(kRight), between(kCentre), between(kLeft)};
}

/// `gain` is the gradient of `room`. The bell of (2) is tapered, so that it ends smoothly.
Risk DrivableArea::edge_risk(double room, Vec2 gain) const {
  const double zone = kDangerZone * vehicle_.width;
  if (room >= zone) return {};
  const double x = std::max(room, 0.0) / zone;
  const double bell = 1.0 / (square(kSteepness * x) + 1.0);
  const double taper = 1.0 - square(x);
  const double slope = -x * bell * taper * (2.0 * square(kSteepness) * bell * taper + 4.0) / zone;
  return Risk::flank(bell * square(taper), slope * gain);
}

Risk DrivableArea::risk(FrenetPoint place, double radius) const {
  const Cut cut = at(place.s);
  Risk risk;
  risk.add(1.0 - kMiddleRisk,
           edge_risk(place.d - radius - cut.right.value, {-cut.right.first, 1.0}));
  risk.add(1.0 - kMiddleRisk, edge_risk(cut.left.value - radius - place.d, {cut.left.first, -1.0}));
  if (!has_centre_) return risk;
  const double per_area = 1.0 / square(kMiddleSpread * vehicle_.width);
  const double astray = place.d - cut.centre.value;
  const double bell = std::exp(-per_area * square(astray));
  const double stiffness = 2.0 * per_area * bell;
  risk.add(kMiddleRisk,
           {1.0 - bell, stiffness * astray * Vec2{-cut.centre.first, 1.0}, {0.0, stiffness}});
  return risk;
}

}  // namespace wayfield::risk
