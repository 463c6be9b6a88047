#include <fmt/core.h>

#include <fstream>

#include "io/file.hpp"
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
      : folder_(absolute(folder)), name_(string_from(name)) {}
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder() {
    std::error_code absent;
    if (log_) remove(draft_, absent);
  }

  void add(SharedPilot& shared, const Text& frame_name) {
    const std::string name = string_from(frame_name);
    const Turn pilots_turn(shared.turnstile);
    const Turn turn(turnstile_);
    Decision decision = shared.last_decision();
    decision.reason = reasons_.keep(decision.reason);
    without_gil([&] {
      if (!log_) begin(shared.config);
      log_->add({name, {&name, 1}, {}, shared.time, decision.state}, shared.pilot, decision);
      check_written();
    });
  }

  void finish(const SharedRoute* route, const std::vector<Text>& notes) {
    Scenario scenario{.name = name_};
    for (const Text& note : notes) scenario.notes.push_back(string_from(note));
    const Turn turn(turnstile_);
    if (!log_ || !summary_.is_open()) throw InputError("recorder: there are no frames to write");
    without_gil([&] {
      if (route != nullptr) scenario.tasks.push_back({.route = *route->route});
      const std::string report = log_->finish(std::move(scenario));
      summary_.close();
      check_written();
      write_file(folder_ / "report.html", report);
      std::error_code error;
      rename(draft_, folder_ / "summary.json", error);
      if (error) throw cannot_write(error);
      log_.reset();
    });
  }

 private:
  void begin(const PilotConfig& config) {
    std::error_code error;
    create_directories(folder_, error);
    if (error) throw cannot_write(error);
    summary_.open(draft_, std::ios::binary);
    check_written();
    log_.emplace(config, summary_);
  }

  InputError cannot_write(std::error_code error) const {
    return InputError{
        fmt::format("{}: cannot write: {}", (folder_ / "summary.json").string(), error.message())};
  }

  void check_written() const {
    if (!summary_) throw cannot_write({errno, std::generic_category()});
  }

  Turnstile turnstile_;
  std::filesystem::path folder_;
  std::filesystem::path draft_ =
      folder_ / fmt::format(".summary.json.{}.{}", getpid(), static_cast<void*>(this));
  std::string name_;
  std::ofstream summary_;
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
      .def("finish", &Recorder::finish, "route"_a = nb::none(), "notes"_a = nb::tuple(),
           "Writes report.html and summary.json.");
}

}  // namespace wayfield::python
