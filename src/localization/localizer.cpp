#include "wayfield/localization/localizer.hpp"

#include <optional>

#include "localization/course.hpp"
#include "localization/matcher.hpp"

namespace wayfield {

std::string_view reason_for(Match match) {
  constexpr std::array<std::string_view, 6> kReasons{
      "the scan fits the map",
      "the scan has too few points",
      "too little of the scan lies on the map",
      "the scan does not fit the map near the guess",
      "the scan could slide or turn on the map, as in a corridor or on a plain",
      "the scan fits the map in more than one place"};
  return kReasons[static_cast<std::size_t>(match)];
}

struct Localizer::Parts {
  ndt::Map map;
  ndt::Sample sample;
  ndt::Course course;
  Deskewer deskewer;
  Fix fix;
};

Localizer::Localizer(const Cloud& map, const Pose3& first_guess, const LocalizationConfig& config)
    : parts_(new Parts{{map, validated(config).cell},
                       ndt::Sample(config.cell),
                       ndt::Course(first_guess),
                       Deskewer(config.deskew)}) {}
Localizer::Localizer(Localizer&&) noexcept = default;
Localizer& Localizer::operator=(Localizer&&) noexcept = default;
Localizer::~Localizer() = default;

const Fix& Localizer::align(std::span<const CloudView> clouds, const Pose3& guess,
                            Search search) noexcept {
  parts_->sample.draw_from(clouds);
  return parts_->fix = ndt::match(parts_->map, parts_->sample, guess, search);
}

/// Sweeps are matched at their middle, where a wrong velocity shifts nothing and so cannot grow.
const Fix& Localizer::update(double time, std::span<const CloudView> clouds) noexcept {
  ndt::Course& course = parts_->course;
  Fix& fix = parts_->fix;
  const double middle = parts_->deskewer.middle_of(clouds);
  align(parts_->deskewer.straighten(clouds, course.motion(), middle),
        course.pose_at(time + middle));
  course.follow(time + middle, fix);
  fix.map_from_vehicle = fix.map_from_vehicle * course.motion().move_in(-middle);
  return fix;
}

void Localizer::set_pose(double time, const Pose3& map_from_vehicle) {
  parts_->course.restart(time, map_from_vehicle);
}

void Localizer::set_map(const Cloud& map) { parts_->map = {map, parts_->map.grids[0].side}; }

}  // namespace wayfield
