// Runs the LSTM predictor for tests/prediction/test_trainer.py. Usage: forecast_tracks WEIGHTS
// Each line of input is a cycle: the time, then the id, x, y, vx and vy of each object. Each line
// of output is an object's forecast from where it is: x and y after each step.

#include <iostream>
#include <sstream>

#include "io/file.hpp"
#include "wayfield/prediction/predictor.hpp"

int main(int /*argc*/, char** argv) try {
  using namespace wayfield;
  Predictor predictor(PredictorKind::kLstm, nullptr,
                      {.network = parse_lstm_weights(read_bytes(argv[1]))});
  std::cout.precision(10);
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    double now = 0.0;
    words >> now;
    std::vector<Object> objects;
    Object car{.kind = ObjectKind::kVehicle, .shape = ConvexPolygon::rectangle(4.5, 1.8)};
    while (words >> car.id >> car.pose.position.x >> car.pose.position.y >> car.velocity.x >>
           car.velocity.y) {
      objects.push_back(car);
    }
    for (const Forecast& forecast : predictor.predict(now, objects, Route(), 0.0)) {
      for (int i = 1; i < Forecast::kMaxFrames; ++i) {
        const Vec2 moved =
            forecast.frame_at(i * Forecast::kStep).origin - forecast.frames[0].origin;
        std::cout << moved.x << ' ' << moved.y << ' ';
      }
      std::cout << '\n';
    }
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
