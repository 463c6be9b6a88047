#include "io/openscenario/trial/staged_play.hpp"

namespace wayfield::openscenario {
namespace {

/// A recorded actor moves along its heading, so a person who walks sideways is turned.
void add_moment(const Entity& entity, double time, Actor& actor) {
  if (!entity.present) return;
  Pose2 pose = entity.centre_pose();
  if (entity.kind == ObjectKind::kPedestrian &&
      std::abs(cross(direction(pose.yaw), entity.velocity)) > 0.5 * norm(entity.velocity))
    pose.yaw = angle_of(entity.velocity);
  actor.track.push_back({time, pose});
  actor.speeds.push_back(dot(entity.velocity, direction(pose.yaw)));
}

class PlayPerformance : public Performance {
 public:
  PlayPerformance(const Source& source, const PassiveEnd& end) : play_(source), end_(end) {}

  void advance_to(double time, const VehicleState& state, std::span<Actor> actors) override {
    const double duration = time - play_.stage().time;
    const int steps = static_cast<int>(std::ceil(duration / Play::kStep - 1e-6));
    const Play::Driven from{play_.ego().pose, play_.ego().speed};
    const Pose2 to{Frame2::at(state.pose()).to_world(-play_.ego().centre), state.yaw};
    for (int step = 1; step <= steps; ++step) {
      const double share = static_cast<double>(step) / steps;
      play_.step(duration / steps,
                 Play::Driven{mix(from.pose, to, share), mix(from.speed, state.speed, share)});
    }
    if (actors.size() + 1 < play_.stage().entities.size())
      throw InputError("simulation: the scenario has lost actors that its staging moves");
    auto actor = actors.begin();
    for (const Entity& entity : play_.stage().entities) {
      if (&entity != &play_.ego()) add_moment(entity, time, *actor++);
    }
  }

  bool is_over() const override { return play_.is_over() || has_left_all_behind(); }

 private:
  /// Many files end only on contact or at rest, as if nobody could steer round a target.
  bool has_left_all_behind() const {
    constexpr double kBehind = 30.0;  // m
    const Entity& ego = play_.ego();
    if (play_.stage().time < end_.time + 1.0 || ego.travelled < end_.distance) return false;
    const Vec2 course = normalized(ego.velocity);
    return std::ranges::all_of(play_.stage().entities, [&](const Entity& other) {
      return &other == &ego || !other.present ||
             (dot(course, ego.pose.position - other.pose.position) > kBehind &&
              dot(course, ego.velocity - other.velocity) > 0.0);
    });
  }

  Play play_;
  PassiveEnd end_;
};

class PlayStaging : public Staging {
 public:
  PlayStaging(std::unique_ptr<const Source> source, TestCard card, const PassiveEnd& end)
      : source_(std::move(source)), card_(std::move(card)), end_(end) {}

  std::unique_ptr<Performance> start() const override {
    return std::make_unique<PlayPerformance>(*source_, end_);
  }
  const TestCard& card() const override { return card_; }
  std::span<const std::filesystem::path> files() const override { return source_->paths; }

 private:
  std::unique_ptr<const Source> source_;
  TestCard card_;
  PassiveEnd end_;
};

}  // namespace

std::vector<Actor> actors_of(const Play& play) {
  std::vector<Actor> actors;
  for (const Entity& entity : play.stage().entities) {
    if (&entity == &play.ego()) continue;
    actors.push_back({.id = static_cast<int>(actors.size()) + 1,
                      .name = entity.name,
                      .kind = entity.kind,
                      .shape = ConvexPolygon::rectangle(entity.length, entity.width),
                      .bottom = std::max(entity.heights.low, 0.0),
                      .top = std::max(entity.heights.high, 0.0)});
    add_moment(entity, 0.0, actors.back());
  }
  return actors;
}

std::shared_ptr<const Staging> staging_of(std::unique_ptr<const Source> source, TestCard card,
                                          const PassiveEnd& end) {
  return std::make_shared<const PlayStaging>(std::move(source), std::move(card), end);
}

}  // namespace wayfield::openscenario
