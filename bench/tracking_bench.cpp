// Scores the tracker against the truth, in simulated traffic on straight, bent and hilly roads with
// kerbs. Prints a table's rows.

#include <fmt/core.h>

#include <random>

#include "sim/lidar.hpp"
#include "wayfield/perception/perception.hpp"

namespace wayfield {
namespace {

constexpr double kPeriod = 0.1;
constexpr double kStart = 100.0;  // m along the road.
constexpr double kScoredRange = 50.0;

struct Car {
  FrenetPoint start;
  double speed = 0.0;
  Vec2 size;
  double top = 1.5;
  double event_time = 0.0;
  double accel = 0.0;  ///< For two seconds from the event.
  double shift = 0.0;  ///< To the left, over three seconds from the event.

  FrenetPoint place(double time) const {
    const double since = std::max(time - event_time, 0.0);
    const double pushed = std::min(since, 2.0);
    const double share = std::min(since / 3.0, 1.0);
    return {start.s + speed * time + accel * pushed * (since - 0.5 * pushed),
            start.d + shift * square(share) * (3.0 - 2.0 * share)};
  }
};

/// Three lanes and a row of parked cars. The vehicle drives in the middle lane.
class World {
 public:
  World(int seed, int car_count) : random_(seed), speed(seed % 2 == 0 ? 20.0 : 11.0) {
    const double curvature = seed % 3 == 0 ? 0.0 : uniform(-0.01, 0.01);
    const double heading = uniform(0.0, 6.0);
    Polyline points{{}};
    for (int s = 0; s < 500; s += 2)
      points.push_back(points.back() + 2.0 * direction(heading + curvature * s));
    route = Route(points, RoadSection::with_lanes(3, 3.5, 1));
    landscape.kerbs.resize(2);
    for (double s = 0.0; s < 480.0; s += 1.0) {
      landscape.kerbs[0].line.push_back(route.line.to_world({s, 8.4}));
      landscape.kerbs[1].line.push_back(route.line.to_world({480.0 - s, -5.25}));
    }
    for (double x = -500.0; x < 500.0 && seed % 4 == 1; x += 10.0) {
      landscape.profile.push_back({x, 2.0 * std::sin(x / 30.0)});
    }
    const std::array lane_speeds{speed * uniform(0.5, 0.9), speed,
                                 seed % 4 == 2 ? -12.0 : speed * uniform(1.1, 1.3), 0.0};
    for (int i = 0; i < car_count; ++i) add_car(i % 4, i / 4, car_count / 4, lane_speeds[i % 4]);
  }

  Vec2 velocity(const Car& car, double time) const {
    return (route.line.to_world(car.place(time + 0.01)) -
            route.line.to_world(car.place(time - 0.01))) /
           0.02;
  }

  Solid solid(const Car& car, double time) const {
    const Vec2 heading =
        car.speed == 0.0 ? route.line.at(car.start.s).tangent : normalized(velocity(car, time));
    const Frame2 frame{route.line.to_world(car.place(time)), heading};
    return {ConvexPolygon::rectangle(car.size.x, car.size.y).placed(frame), 0.15, car.top};
  }

 private:
  double uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }

  void add_car(int lane, int rank, int ranks, double lane_speed) {
    const int behind = ranks / 3;
    const double ahead = (rank - behind) * std::max(14.0, 90.0 / ranks) + uniform(7.0, 11.0);
    Car car{{kStart + ahead + (ahead < 0.0 ? -5.0 : 0.0) + (lane_speed < 0.0 ? 60.0 : 0.0),
             3.5 * (lane - 1) + uniform(-0.3, 0.3)},
            lane_speed,
            {uniform(4.0, 5.0), uniform(1.7, 2.0)},
            uniform(1.4, 1.6),
            uniform(1.0, 5.0)};
    if (uniform(0.0, 1.0) < 0.15) {
      car.size = {8.0, 2.4};
      car.top = 3.2;
    }
    if (ranks == 1 && lane == 0) car.accel = uniform(-2.0, 1.0);
    if (ranks == 1 && lane == 1) {
      car.start.s += 10.0;
      car.shift = -3.5;
    }
    cars.push_back(car);
  }

  std::mt19937 random_;

 public:
  double speed;
  Route route;
  Landscape landscape;
  std::vector<Car> cars;
};

struct Score {
  int samples = 0;
  double squared_error = 0.0;
  double squared_accel_error = 0.0;
  double squared_turn_error = 0.0;
  int covered = 0;  ///< Velocities within the 95% ellipse of their covariance.
  int switches = 0;
  int parked = 0;
  int parked_moving = 0;

  /// `before` and `after` are the true velocities half a period to either side.
  void add(const Object& object, Vec2 before, Vec2 after) {
    const Vec2 error = object.velocity - mix(before, after, 0.5);
    const auto [xx, xy, yy] = object.velocity_covariance;
    const double misfit =
        yy * square(error.x) - 2.0 * xy * error.x * error.y + xx * square(error.y);
    ++samples;
    covered += misfit < 5.99 * (xx * yy - square(xy)) ? 1 : 0;
    squared_error += squared_norm(error);
    squared_accel_error += square(object.accel - (norm(after) - norm(before)) / kPeriod);
    squared_turn_error +=
        square(object.yaw_rate - wrap_angle(angle_of(after) - angle_of(before)) / kPeriod);
  }
};

/// The largest of the tracked objects that lie on `solid`.
const Object* report_of(const Solid& solid, std::span<const Object> objects, Vec2 vehicle) {
  const Object* largest = nullptr;
  for (const Object& object : objects) {
    const ConvexPolygon outline = object.outline();
    Vec2 middle;
    for (const Vec2& corner : outline) middle += corner / outline.size();
    if (object.id < Tracker::kFirstId || norm(middle - vehicle) > kScoredRange ||
        solid.outline.distance(middle) > 0.3)
      continue;
    if (largest == nullptr || object.shape.area() > largest->shape.area()) largest = &object;
  }
  return largest;
}

void drive(int seed, int car_count, Score& score) {
  struct Record {
    int id = 0;
    int scans = 0;  ///< In a row with this id.
  };
  const World world(seed, car_count);
  Lidar lidar({}, world.landscape, seed);
  Perception perception({}, {});
  std::vector<Record> records(world.cars.size());
  for (int step = 0; step < 80; ++step) {
    const double time = step * kPeriod;
    const double progress = kStart + world.speed * time;
    const Pose2 pose{world.route.line.at(progress).position, world.route.line.at(progress).heading};
    std::vector<Solid> solids(world.cars.size());
    for (std::size_t i = 0; i < solids.size(); ++i) solids[i] = world.solid(world.cars[i], time);
    const std::array clouds{lidar.scan(pose, solids)};
    const Percept& percept = perception.update({time, pose, clouds, {}, &world.route, progress});
    for (std::size_t i = 0; i < solids.size(); ++i) {
      const Object* object = report_of(solids[i], percept.objects, pose.position);
      Record& record = records[i];
      if (object == nullptr) {
        record = {};
        continue;
      }
      score.switches += record.scans > 0 && record.id != object->id ? 1 : 0;
      record = {object->id, record.id == object->id ? record.scans + 1 : 1};
      if (world.cars[i].speed == 0.0) {
        ++score.parked;
        score.parked_moving += object->velocity == Vec2{} ? 0 : 1;
      } else if (record.scans * kPeriod > 1.05) {
        score.add(*object, world.velocity(world.cars[i], time - 0.5 * kPeriod),
                  world.velocity(world.cars[i], time + 0.5 * kPeriod));
      }
    }
  }
}

}  // namespace
}  // namespace wayfield

int main() {
  for (const int cars : {4, 12, 32}) {
    wayfield::Score score;
    for (int seed = 0; seed < 12; ++seed) wayfield::drive(seed, cars, score);
    const auto rms = [&](double sum) { return std::sqrt(sum / score.samples); };
    fmt::print("{} | {} | {:.2f} | {:.2f} | {:.3f} | {:.1f}% | {} | {} of {}\n", cars,
               score.samples, rms(score.squared_error), rms(score.squared_accel_error),
               rms(score.squared_turn_error), 100.0 * score.covered / score.samples, score.switches,
               score.parked_moving, score.parked);
  }
  return 0;
}
