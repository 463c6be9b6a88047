#include "wayfield/perception/tracker.hpp"

#include "perception/buffers.hpp"
#include "perception/tracking/disc_index.hpp"
#include "perception/tracking/track.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {
namespace {

constexpr double kLongestPause = 2.0;  // s between scans, after which tracks are worthless.
constexpr int kEstablished = 4;        // Scans in which a thing was seen before it is remembered.
constexpr int kUnmatched = -1;

struct Pairing {
  float cost;
  int track;
  int sighting;
};

Disc disc_at(Vec2 centre, double radius, int id) {
  return {static_cast<float>(centre.x), static_cast<float>(centre.y), static_cast<float>(radius),
          id};
}

}  // namespace

struct Tracker::Stages {
  Stages(const PerceptionConfig& settings, VehicleBox vehicle)
      : config(validated(settings)),
        footprint(ConvexPolygon::rectangle(vehicle.length, vehicle.width)),
        sightings(vehicle.scale()),
        view{{}, &sightings, vehicle.scale(), config.range * vehicle.scale()} {}

  template <class Visit>
  void for_each_near(const Track& track, double reach, Visit&& visit) const {
    const Vec2 place = view.frame.to_local(track.position());
    discs.for_each_overlapping(disc_at(place, reach, 0), visit);
  }

  void match();
  void reunite_pieces();
  Object describe(const Track& track) const;
  void report_seen(const Track& track, const Sighting& sighting, std::span<const Cluster> clusters);
  bool carry_on(Track& track, double dt);
  void report(const Object& motion, const ConvexPolygon& outline);

  PerceptionConfig config;
  ConvexPolygon footprint;
  Sightings sightings;
  Viewpoint view;
  double time = 0.0;
  int next_id = kFirstId;

  std::vector<Track> tracks = with_capacity<Track>(2 * kClusterRoom);
  DiscIndex discs{2.5 * view.scale};  ///< Of the sightings.
  std::vector<Pairing> pairings = with_capacity<Pairing>(8 * kClusterRoom);
  std::vector<int> sighting_of = with_capacity<int>(2 * kClusterRoom);
  std::vector<int> track_of = with_capacity<int>(kClusterRoom);
  std::vector<Object> objects = with_capacity<Object>(2 * kClusterRoom);
};

/// Pairs tracks with sightings, the best fits first.
void Tracker::Stages::match() {
  const std::span<const Sighting> seen = sightings.all();
  discs.clear();
  for (int i = 0; i < std::ssize(seen); ++i) {
    if (!seen[i].absorbed) discs.add(disc_at(seen[i].centre, seen[i].radius, i));
  }
  discs.sort();
  pairings.clear();
  for (int t = 0; t < std::ssize(tracks); ++t) {
    const Track::Gate gate = tracks[t].gate(view);
    for_each_near(tracks[t], gate.reach, [&](int i) {
      const auto cost = static_cast<float>(tracks[t].mismatch(seen[i], gate));
      if (cost < kInfinity && !is_full(pairings)) pairings.push_back({cost, t, i});
    });
  }
  std::ranges::sort(pairings, {}, &Pairing::cost);
  sighting_of.assign(tracks.size(), kUnmatched);
  track_of.assign(seen.size(), kUnmatched);
  for (const Pairing& pairing : pairings) {
    if (sighting_of[pairing.track] != kUnmatched || track_of[pairing.sighting] != kUnmatched)
      continue;
    sighting_of[pairing.track] = pairing.sighting;
    track_of[pairing.sighting] = pairing.track;
  }
}

/// Gives a moving vehicle the pieces that an occlusion has cut from it.
void Tracker::Stages::reunite_pieces() {
  for (int t = 0; t < std::ssize(tracks); ++t) {
    const Track& track = tracks[t];
    if (sighting_of[t] == kUnmatched || !track.moving() || !track.vehicle_sized(view.scale))
      continue;
    for_each_near(track, track.gate(view).reach + 5.0 * view.scale, [&](int i) {
      const int owner = track_of[i];
      const Sighting& piece = sightings.all()[i];
      if (owner == t || piece.absorbed || !track.takes_in(piece, view)) return;
      if (owner != kUnmatched) {
        const Track& other = tracks[owner];
        const bool alike = norm(other.velocity() - track.velocity()) < 1.5 * view.scale;
        const bool column = piece.radius < 0.2 * view.scale;
        if (other.hits() >= kEstablished && !alike && !column) return;
        sighting_of[owner] = kUnmatched;
        tracks[owner].unseen = kInfinity;
      }
      sightings.absorb(sighting_of[t], i);
    });
  }
}

/// Where a ring climbs a kerb it leaves a speck, which is due no more room than the kerb.
Object Tracker::Stages::describe(const Track& track) const {
  Object object = track.object(view.scale);
  if (view.road.mapped() && track.height() < 0.2 * view.scale &&
      view.road.depth_at(view.frame.to_local(track.position())) < 0.15 * view.scale)
    object.id = Percept::kKerbId;
  return object;
}

void Tracker::Stages::report(const Object& motion, const ConvexPolygon& outline) {
  Object& object = objects.emplace_back(motion);
  Frame2 frame{motion.pose.position, normalized(motion.velocity)};
  if (motion.velocity == Vec2{}) {
    if (motion.kind == ObjectKind::kVehicle) frame.axis = direction(motion.pose.yaw);
    // Each piece of a long wall has its own origin, so that it is found by its distance.
    frame.origin = mix(outline[0], outline[outline.size() / 2], 0.5);
    object.pose.position = frame.origin;
  }
  object.shape = outline.seen_from(frame);
}

void Tracker::Stages::report_seen(const Track& track, const Sighting& sighting,
                                  std::span<const Cluster> clusters) {
  const Object motion = describe(track);
  if (track.moving()) {
    report(motion, track.outline(view.scale));
    return;
  }
  for (int i = sighting.first; i >= 0; i = sightings.next(i)) {
    for (const ConvexPolygon& hull : clusters[i].hulls) report(motion, hull.placed(view.frame));
  }
}

/// Ages a track that was not seen, and reports it if it is likely there. False once it is lost.
bool Tracker::Stages::carry_on(Track& track, double dt) {
  const Vec2 place = view.frame.to_local(track.position());
  const bool low = track.height() < 0.6 * view.scale && track.length() < 4.0 * view.scale;
  const bool blind = norm(place) < view.blind_radius + 0.5 * view.scale;
  track.miss();
  if (track.hits() < kEstablished && !(low && blind && track.hits() > 1)) {
    track.unseen += dt;
    return track.hits() > 1 && track.unseen < 0.25 * config.coast_time;
  }
  const Track* host = nullptr;  // Whose cluster it has merged into.
  for_each_near(track, 0.2 * view.scale, [&](int i) {
    if (track_of[i] != kUnmatched && sightings.all()[i].outline.distance(place) < 0.2 * view.scale)
      host = &tracks[track_of[i]];
  });
  // A low thing drops between a lidar's rings, and then under the lowest one for good.
  if (!(low && blind) || track.moving()) track.unseen += dt;
  const bool hidden = low || blind || host != nullptr ||
                      sightings.skyline().range_at(place) < norm(place) - 0.4 * view.scale;
  if (track.unseen > (low && blind ? 5.0 : (hidden ? 1.0 : 0.3)) * config.coast_time) return false;
  if (!low && !track.moving()) return true;

  const ConvexPolygon outline = track.outline(view.scale);
  if (blind && separation(outline.seen_from(view.frame), footprint).distance <= 0.0) return false;
  if (host == nullptr || norm(host->velocity() - track.velocity()) > view.scale)
    report(describe(track), outline);
  return true;
}

Tracker::Tracker(const PerceptionConfig& config, VehicleBox vehicle)
    : stages_(std::make_unique<Stages>(config, vehicle)) {}
Tracker::Tracker(Tracker&&) noexcept = default;
Tracker& Tracker::operator=(Tracker&&) noexcept = default;
Tracker::~Tracker() = default;

std::span<const Object> Tracker::update(double time, const RoadGuide& guide,
                                        std::span<const Cluster> clusters, double blind_radius) {
  Stages& s = *stages_;
  const double dt = time - s.time;
  if (!(dt >= 0.0 && dt <= kLongestPause)) s.tracks.clear();
  s.time = time;
  s.view.frame = Frame2::at(guide.pose);
  s.view.road = RoadFrame(guide);
  s.view.blind_radius = blind_radius;
  for (PastView& past : s.view.past) past.age = s.tracks.empty() ? kInfinity : past.age + dt;
  s.objects.clear();

  s.sightings.gather(clusters);
  for (Track& track : s.tracks) track.predict(dt, s.view.scale);
  s.match();
  s.reunite_pieces();

  const std::span<const Sighting> seen = s.sightings.all();
  for (std::size_t t = 0; t < s.tracks.size(); ++t) {
    if (s.sighting_of[t] == kUnmatched) continue;
    s.tracks[t].correct(seen[s.sighting_of[t]], s.view);
    s.report_seen(s.tracks[t], seen[s.sighting_of[t]], clusters);
  }
  for (std::size_t t = 0; t < s.tracks.size(); ++t) {
    if (s.sighting_of[t] == kUnmatched && !s.carry_on(s.tracks[t], dt))
      s.tracks[t].unseen = kInfinity;
  }
  // Not in order, which would move nearly every track in every scan.
  for (std::size_t t = s.tracks.size(); t-- > 0;) {
    if (s.tracks[t].unseen < kInfinity) continue;
    s.tracks[t] = s.tracks.back();
    s.tracks.pop_back();
  }
  for (std::size_t i = 0; i < seen.size(); ++i) {
    if (seen[i].absorbed || s.track_of[i] != kUnmatched) continue;
    s.report_seen(s.tracks.emplace_back(s.next_id, seen[i], s.view), seen[i], clusters);
    s.next_id = s.next_id < std::numeric_limits<int>::max() ? s.next_id + 1 : kFirstId;
  }
  *std::ranges::max_element(s.view.past, {}, &PastView::age) = {s.view.frame, s.sightings.skyline(),
                                                                0.0};
  return s.objects;
}

}  // namespace wayfield
