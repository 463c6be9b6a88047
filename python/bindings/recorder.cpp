#include "io/output/output_folder.hpp"
#include "module.hpp"
#include "pilot.hpp"
#include "report/frame_log.hpp"
#include "route.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::python {
namespace {

using Text = Typed<"str">;

class Recorder {
 public:
  Recorder(const std::filesystem::path& folder, const Text& name)
      : folder_(absolute(folder)), name_(string_from(name)) {
    unfinished();
  }

  std::filesystem::path draft(const std::string& name) {
    const Turn turn(turnstile_);
    const OutputFolder checked(folder_, {name});
    return unfinished().draft(name);
  }

  void add(SharedPilot& shared, const Text& frame_name) {
    const std::string name = string_from(frame_name);
    const Turn pilots_turn(shared.turnstile);
    const Turn turn(turnstile_);
    Decision decision = shared.last_decision();
    decision.reason = reasons_.keep(decision.reason);
    without_gil([&] {
      if (!log_)
        log_.emplace(shared.config, summary_.emplace(unfinished(), "summary.json").stream());
      log_->add({name, {&name, 1}, {}, shared.time, decision.state}, shared.pilot, decision);
      summary_->check();
    });
  }

  void finish(const SharedRoute* route, const std::vector<Text>& notes) {
    Scenario scenario{.name = name_};
    for (const Text& note : notes) scenario.notes.push_back(string_from(note));
    const Turn turn(turnstile_);
    if (!log_) throw InputError("recorder: there are no frames to write");
    without_gil([&] {
      if (route != nullptr) scenario.tasks.push_back({.route = *route->route});
      const std::unique_ptr<OutputFolder> out = std::move(out_);
      const std::string report = log_->finish(std::move(scenario));
      log_.reset();
      summary_->close();
      out->write("report.html", report);
      out->commit();
    });
  }

 private:
  /// After `finish`, further frames begin another recording.
  OutputFolder& unfinished() {
    if (!out_)
      out_ = std::make_unique<OutputFolder>(
          folder_, std::vector<std::string>{"report.html", "summary.json"});
    return *out_;
  }

  Turnstile turnstile_;
  std::filesystem::path folder_;
  std::string name_;
  std::unique_ptr<OutputFolder> out_;
  std::optional<DraftStream> summary_;
  Reasons reasons_;
  std::optional<FrameLog> log_;
};

}  // namespace

void bind_recorder(nb::module_& module) {
  nb::class_<Recorder>(
      module, "Recorder",
      "Writes what a pilot made of recorded frames, as `wayfield perceive` does.\n\n"
      "Memory is bounded: summary.json has every frame, and the report a sample.")
      .def(nb::init<const std::filesystem::path&, const Text&>(), "folder"_a,
           "name"_a = "recording", "`name` heads the report. Without `finish`, no file is left.")
      .def("add", &Recorder::add, "pilot"_a, "name"_a,
           "Records the step that `pilot` has just made.")
      .def("_draft", &Recorder::draft, "name"_a,
           "Where to write one more file, which `finish` moves in.")
      .def("finish", &Recorder::finish, "route"_a = nb::none(), "notes"_a = nb::tuple(),
           "Writes report.html and summary.json.");
}

}  // namespace wayfield::python
