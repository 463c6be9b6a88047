#include "io/output/output_folder.hpp"

#include <gmock/gmock.h>

#include <set>

#include "io/output/ledger.hpp"
#include "support/errors.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using namespace std::string_literals;

std::set<std::string> names_in(const ScratchFolder& folder) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path()))
    names.insert(entry.path().filename().string());
  names.erase(Ledger::kName);
  return names;
}

void run_into(const ScratchFolder& folder, const std::vector<std::string>& names,
              const std::string& content = "old", const std::vector<std::string>& inputs = {}) {
  OutputFolder out(folder.path(), {}, inputs);
  for (const std::string& name : names) out.write(name, content);
  out.commit();
}

TEST(Output, ChangesNothingUntilItIsCommitted) {
  const ScratchFolder folder;
  run_into(folder, {"kept", "stale"});
  for (const bool commit : {false, true}) {
    {
      OutputFolder out(folder.path());
      out.write("kept", "new");
      out.write("more", "new");
      out.remove("stale");
      if (commit) out.commit();
    }
    EXPECT_EQ(read_bytes(folder.path() / "kept"), commit ? "new" : "old");
    EXPECT_THAT(names_in(folder), ElementsAre("kept", commit ? "more" : "stale"));
  }
}

TEST(Output, StaysInItsFolder) {
  const ScratchFolder folder;
  const std::filesystem::path outside = folder.write("outside", "old");
  OutputFolder out(folder.path() / "out");
  for (const std::string& name :
       {"../outside"s, outside.string(), ".."s, ""s, "a\0b"s, std::string(300, 'a')})
    EXPECT_THAT(error_of([&] { out.write(name, "new"); }), HasSubstr("cannot write")) << name;
  out.write(std::string(255, 'a'), "the longest name");
  out.commit();
  std::filesystem::create_symlink(outside, out.path_of("link"));
  out.write("link", "new");
  EXPECT_THAT(error_of([&] { out.commit(); }), HasSubstr("link: cannot write"));
  EXPECT_EQ(read_bytes(outside), "old");
}

TEST(Output, ReplacesOnlyWhatItWroteAndNobodyHasChanged) {
  const ScratchFolder folder;
  for (const char* content : {"old", "new"}) run_into(folder, {"a", "b", "odd\n%0A name"}, content);
  folder.write("b", "neW");
  folder.write("c", "new");
  EXPECT_THAT(error_of([&] {
                run_into(folder, {"a", "b"});
              }),
              HasSubstr("b: cannot write: it has been changed"));
  EXPECT_THAT(error_of([&] {
                OutputFolder(folder.path(), {"a", "c"});
              }),
              HasSubstr("c: cannot write: a file that no earlier run wrote"));
  EXPECT_THAT(error_of([&] { run_into(folder, {"a"}, "", {folder.path() / "." / "a"}); }),
              HasSubstr("it is an input"));
  EXPECT_EQ(read_bytes(folder.path() / "a"), "new");
}

TEST(Output, ANewSummaryTakesTheOldRunsRecordsAndNothingElse) {
  const ScratchFolder folder;
  run_into(folder,
           {"summary.json", "trace.csv", "trace-2.csv", "trace-3.csv", "solution.xml", "map.pcd"});
  folder.write("run.mcap", "mine");
  run_into(folder, {"summary.json"}, "new", {folder.path() / "trace-3.csv"});
  EXPECT_THAT(names_in(folder), ElementsAre("map.pcd", "run.mcap", "summary.json", "trace-3.csv"));
}

TEST(Output, KnowsAFolderOfTheFirstReleaseButNotCopiesInIt) {
  const ScratchFolder folder;
  const std::string trace =
      "t,x,y,yaw,speed,accel,steer,lateral_speed,yaw_rate,command_accel,command_steer\n";
  for (const char* name : {"trace.csv", "trace-7.csv", "trace-8.csv"}) folder.write(name, trace);
  folder.write("report.html", "<!DOCTYPE html>\n<title>Mine</title>");
  EXPECT_THAT(Ledger(folder.path()).names(), ElementsAre());
  folder.write("summary.json", R"({
  "format_version": 1,
  "stage_ms": {},
  "tasks": [
    {
      "id": 7,
    },
    {
      "id": 8,
)");
  EXPECT_THAT(Ledger(folder.path()).names(),
              ElementsAre("summary.json", "trace-8.csv", "trace.csv"));
}

TEST(Output, RefusesALedgerOfANewerVersion) {
  const ScratchFolder folder;
  folder.write(Ledger::kName, "# Files that Wayfield wrote and may replace, version 2\n");
  EXPECT_THAT(error_of([&] { run_into(folder, {"a"}); }), HasSubstr("a newer Wayfield"));
}

}  // namespace
}  // namespace wayfield::testing
