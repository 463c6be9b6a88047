#include "report/dynamics_report.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "report/page.hpp"

namespace wayfield {
namespace {

constexpr int kStudyVersion = 1;

std::string residuals_csv(const LearnedDynamics& model, const DynamicsStudy& study) {
  std::string text = "t";
  for (const std::string_view name : LearnedDynamics::kNames) text += fmt::format(",{}", name);
  for (int i = 0; i < LearnedDynamics::kOutputs; ++i) {
    text += fmt::format(",{0}_residual,{0}_mean,{0}_sigma", LearnedDynamics::kNames[i]);
  }
  for (std::size_t row = 0; row < study.test.steps.size(); ++row) {
    text += fmt::format("\n{:.3f}", study.test.times[row]);
    const GpInput input = model.input_of(study.test.steps[row].from, study.test.steps[row].rates);
    for (int i = 0; i < LearnedDynamics::kInputs; ++i) text += fmt::format(",{:.7g}", input[i]);
    for (const OutputTrial& trial : study.trial) {
      text += fmt::format(",{:.5g},{:.5g},{:.5g}", trial.residual[row], trial.mean[row],
                          trial.sigma[row]);
    }
  }
  return text + '\n';
}

}  // namespace

void write_dynamics_study(OutputFolder& folder, const LearnedDynamics& model,
                          const DynamicsStudy& study) {
  using StudyJson = nlohmann::ordered_json;
  StudyJson summary{{"format_version", kStudyVersion},
                    {"fitted_to", study.fitted_to},
                    {"scored_on", study.scored_on},
                    {"step_s", model.step()},
                    {"training_steps", study.training_steps},
                    {"test_steps", study.test.steps.size()},
                    {"notes", study.test.notes}};
  for (int i = 0; i < LearnedDynamics::kOutputs; ++i) {
    const OutputTrial& trial = study.trial[i];
    summary["outputs"][std::string(LearnedDynamics::kNames[i])] = {
        {"unit", kOutputUnits[i]},        {"nominal_rms", trial.nominal},
        {"linear_rms", trial.linear},     {"learned_rms", trial.learned},
        {"inside_2_sigma", trial.inside}, {"inside_calibrated_2_sigma", trial.inside_calibrated}};
  }
  const auto text = [&](int indent) {
    return summary.dump(indent, ' ', false, StudyJson::error_handler_t::replace);
  };
  const std::string table = residuals_csv(model, study);
  folder.write("summary.json", text(2) + '\n');
  folder.write("residuals.csv", table);
  summary["residuals"] = table;
  constexpr std::array<std::string_view, 6> kAssets{"page.css", "dynamics.css", "dynamics.html",
                                                    "dom.js",   "numbers.js",   "dynamics.js"};
  folder.write("report.html", html_page(kAssets, text(-1)));
}

}  // namespace wayfield
