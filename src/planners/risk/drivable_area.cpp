#include "planners/risk/drivable_area.hpp"

namespace wayfield::risk {
namespace {

enum Line { kRight, kLeft, kCentre };

constexpr double kUnseenWeight =
    0.005;  // Of a station at which an edge is only the widest allowed.
constexpr std::array kBandwidths{0.35, 0.35, 0.8};  // Vehicle lengths, for each Line.
constexpr double kMiddleRisk = 0.3;                 // tau_r. With beta_r it makes 1.
constexpr double kMiddleSpread = 1.2;               // Vehicle widths.
constexpr double kDangerZone = 0.42;                // d_th, in vehicle widths.
constexpr double kSteepness = 1.5;                  // eta_r times d_th.
// A thing is in a row if most stations within this many have one that is not so many vehicle widths
// further out. One parked car is no row.
constexpr int kRowReach = 5;
constexpr double kRowDepth = 0.35;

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
    mark(box, scene.forecasts[box.forecast].id == Percept::kKerbId, way);
  }
  narrow_to_banks(kRight);
  narrow_to_banks(kLeft);
  regress();
}

void DrivableArea::lay_stations(const Scene& scene, Interval stretch) {
  spacing_ = 0.4 * vehicle_.length;
  while (stretch.width() > (kMaxStations - 3) * spacing_) spacing_ *= 2.0;
  const double first = std::floor(stretch.low / spacing_);
  const double weight = scene.route->mapped ? 1.0 : kUnseenWeight;
  for (auto& samples : samples_) samples.clear();
  for (auto& borders : borders_) borders.fill({});
  for (int i = 0; i < static_cast<int>(stretch.width() / spacing_) + 3; ++i) {
    const double s = (first + i) * spacing_;
    const Interval edges = scene.route->edges_at(s);
    samples_[kRight].push_back({s, edges.low, weight});
    samples_[kLeft].push_back({s, edges.high, weight});
  }
}

void DrivableArea::mark(const RoadBox& box, bool kerb, std::span<const FrenetPoint> way) {
  const double offset = offset_on(way, box.s.middle());
  if (box.d.grown(0.4 * vehicle_.width).contains(offset)) return;  // It bars the way.
  const Line line = box.d.low > offset ? kLeft : kRight;
  const double outward = line == kLeft ? box.d.low : -box.d.high;
  const std::vector<GrnnSample>& stations = samples_[line];
  const Interval near = box.s.grown(0.5 * spacing_);
  for (auto at = std::ranges::lower_bound(stations, near.low, {}, &GrnnSample::input);
       at != stations.end() && at->input <= near.high; ++at) {
    Border& border = borders_[line][at - stations.begin()];
    if (outward < border.outward) border = {outward, kerb};
  }
}

void DrivableArea::narrow_to_banks(int line) {
  const double side = line == kLeft ? 1.0 : -1.0;
  const int count = static_cast<int>(samples_[line].size());
  for (int i = 0; i < count; ++i) {
    const Border& border = borders_[line][i];
    GrnnSample& edge = samples_[line][i];
    if (border.outward >= side * edge.target) continue;
    int abreast = 0;
    for (int j = std::max(i - kRowReach, 0); j <= std::min(i + kRowReach, count - 1); ++j)
      abreast += borders_[line][j].outward < border.outward + kRowDepth * vehicle_.width ? 1 : 0;
    if (border.kerb || abreast > kRowReach) edge = {edge.input, side * border.outward, 1.0};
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

bool DrivableArea::holds(const RoadBox& box) const {
  const Cut cut = at(box.s.middle());
  return box.d.overlaps(Interval{cut.right.value, cut.left.value}.grown(-0.2 * vehicle_.width));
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
  Risk edges = edge_risk(place.d - radius - cut.right.value, {-cut.right.first, 1.0});
  edges += edge_risk(cut.left.value - radius - place.d, {cut.left.first, -1.0});
  Risk risk = (1.0 - kMiddleRisk) * edges;
  if (!has_centre_) return risk;
  const double per_area = 1.0 / square(kMiddleSpread * vehicle_.width);
  const double astray = place.d - cut.centre.value;
  const double bell = std::exp(-per_area * square(astray));
  const double stiffness = 2.0 * per_area * bell;
  return risk +=
         kMiddleRisk *
         Risk{1.0 - bell, stiffness * astray * Vec2{-cut.centre.first, 1.0}, {0.0, stiffness}};
}

}  // namespace wayfield::risk
