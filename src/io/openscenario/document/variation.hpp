#pragma once

#include <cstdint>
#include <functional>

#include "io/openscenario/document/node.hpp"

namespace wayfield::openscenario {

/// The runs of a parameter variation file. They are numbered from 0, with the file's last
/// distribution changing fastest, and those that break a constraint keep their numbers.
/// Everything here throws InputError.
class Variation {
 public:
  explicit Variation(const std::filesystem::path& path);

  const std::filesystem::path& scenario_path() const { return scenario_path_; }
  /// With those that break a constraint.
  std::uint64_t size() const { return size_; }
  Values values(std::uint64_t run) const;

  /// The runs that meet the scenario's constraints, in order: all of them or, if `sample` is above
  /// zero, at most that many, drawn evenly by `seed`. Refuses too many, and none.
  std::vector<std::uint64_t> runs(std::size_t sample = 0, int seed = 0) const;
  std::uint64_t first_run() const;

 private:
  /// Sets some parameters in one of `size` ways.
  struct Axis {
    std::uint64_t size = 0;
    std::function<void(std::uint64_t, Values&)> set;
  };

  static Axis read_single(const Node& node);
  static Axis read_multiple(const Node& node);
  static Axis read_stochastic(const Node& node);
  bool is_valid(std::uint64_t run, const XmlFile& scenario, std::string& fault) const;
  InputError none_valid(const std::string& fault) const;

  std::filesystem::path path_;
  std::filesystem::path scenario_path_;
  std::vector<Axis> axes_;
  std::uint64_t size_ = 1;
};

/// "FILE.xosc", or "FILE.xosc#RUN" for one run of a variation.
struct RunAddress {
  std::filesystem::path path;
  std::optional<std::uint64_t> run;

  /// Nothing for any other kind of input.
  static std::optional<RunAddress> of(const std::string& input);
};

}  // namespace wayfield::openscenario
