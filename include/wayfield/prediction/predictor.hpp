#pragma once

#include <array>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "wayfield/prediction/forecast.hpp"
#include "wayfield/prediction/lstm_config.hpp"
#include "wayfield/road/route.hpp"

namespace wayfield {

class Crowd;
class LaneTraffic;
class LearnedTraffic;
class Walkers;

enum class PredictorKind {
  kConstant,  ///< Everything keeps its velocity.
  kLane,      ///< Vehicles and cyclists follow their lanes; the rest keep their velocity.
  kLstm,      ///< Vehicles and cyclists go as a network expects; the rest keep their velocity.
  kRecorded,  ///< Reads `Object::future`; as kLane where that is empty.
};

inline constexpr std::array<std::string_view, 4> kPredictorNames{"constant", "lane", "lstm",
                                                                 "recorded"};

/// Says where objects will be over the next eight seconds. What stands still is expected to stay.
class Predictor {
 public:
  static constexpr int kMaxObjects = 512;

  /// What other drivers mind, besides each other.
  struct Context {
    std::span<const SignalState> signals;
    bool traffic_reacts = false;  ///< They give way to the vehicle where they must.
    Interval body;                ///< The stretch of the route that the vehicle covers.
    double speed = 0.0;
    ConvexPolygon outline;  ///< The vehicle's, in the world.
  };

  /// Without a `map`, the lanes are those of the route. Throws InputError if `lstm` names a file
  /// that has not been loaded.
  Predictor(PredictorKind kind, std::shared_ptr<const LaneMap> map, const LstmConfig& lstm = {});
  Predictor(Predictor&&) noexcept;
  Predictor& operator=(Predictor&&) noexcept;
  ~Predictor();

  /// A forecast per object, in the objects' order, valid until the next call. Of more than
  /// `kMaxObjects`, those that could soonest be in the way of the vehicle, which is `progress`
  /// metres along `route`, keep their own; the rest share forecasts that cover them all. Does not
  /// allocate. kLstm keeps each id's past, so call it in every cycle.
  std::span<const Forecast> predict(double now, std::span<const Object> objects, const Route& route,
                                    double progress);

  /// Likewise, with drivers who follow lanes stopping for lights and for the vehicle.
  std::span<const Forecast> predict(double now, std::span<const Object> objects, const Route& route,
                                    double progress, const Context& context);

  /// How many objects had no forecast of their own in the last call.
  std::size_t merged() const { return merged_; }

 private:
  bool replays(const Object& object) const;

  PredictorKind kind_;
  bool uses_lanes_;
  std::unique_ptr<LaneTraffic> traffic_;
  std::unique_ptr<Walkers> walkers_;
  std::unique_ptr<LearnedTraffic> learned_;
  std::unique_ptr<Crowd> crowd_;
  std::vector<Forecast> forecasts_;  ///< The last is for an object that is about to be merged.
  std::size_t merged_ = 0;
};

}  // namespace wayfield
