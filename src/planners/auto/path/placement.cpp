#include "planners/auto/path/placement.hpp"

#include "base/simd.hpp"

namespace wayfield::autoplan {

void Prices::clear(Stations run) {
  for (auto* values :
       {&nearness, &caution, &contact, &speed, &suspicion, &threat, &certainty, &sway, &onset})
    std::fill(values->begin() + run.first, values->begin() + run.last + 1, 0.0F);
}

void Prices::add(const Placement& placement, const Body& body, Stations run) {
  simd::dispatch([&] {
    const auto nearness_price = static_cast<float>(body.nearness_price);
    const auto caution_price = static_cast<float>(body.caution_price);
    const auto contact_price = static_cast<float>(body.contact_price);
    const auto per_margin = static_cast<float>(1.0 / body.margin);
    const auto other = static_cast<float>(body.speed);
    const auto own_suspicion = static_cast<float>(body.suspicion);
    const auto own_threat = static_cast<float>(body.threat);
    const auto own_certainty = static_cast<float>(body.certainty);
    const auto own_sway = static_cast<float>(body.sway);
    const auto own_onset = static_cast<float>(body.onset);
    placement.sweep(body, run, [=, this](int i, float gap, float near, float sure_gap) {
      // Within the margin the price rises towards that of contact, and on with depth, which shows
      // a way out.
      const float depth = gap > 0.0F ? 0.3F * Placement::unit(1.0F - gap * per_margin)
                                     : 1.0F + Placement::unit(-0.5F * gap);
      const float price = contact_price * depth;
      const float worst = contact[i];
      const float worst_speed = speed[i];
      caution[i] += caution_price * near;
      nearness[i] += nearness_price * near;
      speed[i] = price > worst ? other : worst_speed;
      contact[i] = simd::larger(price, worst);
      onset[i] = simd::larger(
          onset[i], simd::smaller(gap * per_margin - 1.0F, sure_gap) > 0.0F ? 0.0F : own_onset);
      suspicion[i] = simd::larger(suspicion[i], sure_gap > 0.0F ? 0.0F : own_suspicion);
      threat[i] = simd::larger(threat[i], sure_gap > 0.0F ? 0.0F : own_threat);
      certainty[i] = simd::larger(certainty[i], sure_gap > 0.0F ? 0.0F : own_certainty);
      sway[i] = simd::larger(sway[i], sure_gap > 0.0F ? 0.0F : own_sway);
    });
  });
}

}  // namespace wayfield::autoplan
