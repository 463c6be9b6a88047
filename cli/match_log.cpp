#include <utility>

#include "frame_summary.hpp"
#include "localization.hpp"
#include "localization/plan_view.hpp"

namespace wayfield::cli {
namespace {

std::array<double, 16> rows_of(const Pose3& pose) {
  const auto& [x, y, z] = pose.axes;
  const Vec3 t = pose.position;
  return {x.x, y.x, z.x, t.x, x.y, y.y, z.y, t.y, x.z, y.z, z.z, t.z, 0.0, 0.0, 0.0, 1.0};
}

FrameJson triple_of(Vec3 a) { return {a.x, a.y, a.z}; }

}  // namespace

MatchLog::MatchLog(const PilotConfig& config)
    : cell_(config.localization.cell),
      run_{.period = config.period, .footprint = config.vehicle.footprint(), .drives = {Drive{}}} {}

void MatchLog::add(const std::string& file, const Cloud& scan, const Fix& fix, double ms,
                   std::string_view reason) {
  const Pose3& pose = fix.map_from_vehicle;
  append_frame(
      {{"file", file},
       {"points", scan.points.size()},
       {"map_from_scan", rows_of(pose)},
       {"converged", fix.converged},
       {"reason", reason},
       {"unobserved", norm(fix.unobserved) > 0.0 ? triple_of(fix.unobserved) : FrameJson()},
       {"score", fix.score},
       {"ms", ms},
       {"velocity", triple_of(fix.velocity)},
       {"turn_rate", triple_of(fix.turn_rate)},
       {"covariance", fix.covariance}},
      frames_);
  failures_ += fix.converged ? 0 : 1;

  std::vector<Cycle>& cycles = run_.drives[0].cycles;
  const Pose2 place = flattened(pose * Pose3{scan.origin});
  cycles.push_back({.time = cycles.size() * run_.period,
                    .state = {place.position, place.yaw, norm(fix.velocity)},
                    .status = fix.converged ? Status::kDriving : Status::kOverruled,
                    .reason = reason,
                    .ms = {.localize = ms, .total = ms},
                    .localized = {{place, fix.score, fix.converged}}});
  if (cycles.size() > 1) layers_.add(std::exchange(last_sketch_, {}), false);
  draw_scan(scan, pose, cell_, last_sketch_);
  scans_.names.push_back(std::filesystem::path(file).filename().string());
  fmt::print("{}: x {:.3f}, y {:.3f}, z {:.3f}, yaw {:.4f}; score {:.2f}, {:.1f} ms{}{}\n",
             scans_.names.back(), pose.position.x, pose.position.y, pose.position.z, place.yaw,
             fix.score, ms, fix.converged ? "" : "; not converged: ", fix.converged ? "" : reason);
  if (const Vec3 way = fix.unobserved; norm(way) > 0.0)
    fmt::print("  nothing fixes the position along ({:.2f}, {:.2f}, {:.2f})\n", way.x, way.y,
               way.z);
}

void MatchLog::write(OutputFolder& out, const std::string& title, const Cloud& map,
                     const std::vector<std::string>& notes) {
  layers_.add(std::move(last_sketch_), true);
  draw_map(map, cell_, run_.backdrop);
  out.write("report.html", frames_report({.name = title, .notes = notes}, run_, layers_, scans_));
  out.write("summary.json", frames_summary(frames_, notes));
  out.commit();
  for (const std::string& note : notes) fmt::print("note: {}\n", note);
  fmt::print("{} of {} scans converged\nreport: {}\n", scans_.names.size() - failures_,
             scans_.names.size(), out.path_of("report.html"));
}

}  // namespace wayfield::cli
