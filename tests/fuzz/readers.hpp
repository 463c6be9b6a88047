#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "support/scratch_folder.hpp"

namespace wayfield::testing {

/// One of the project's parsers, as a function of bytes. Where it takes flags or several files,
/// form feeds part them, and the main file comes last.
struct Reader {
  std::string_view name;
  /// Throws what the parser throws, and std::logic_error if the result is not fit for use.
  void (*read)(std::string_view input, const ScratchFolder& folder);
  /// Small inputs that it takes, which between them use all of the format.
  std::vector<std::string> (*samples)();
};

std::span<const Reader> readers();

/// True if `input` was read, and false if it was refused with a message of one line. Anything else
/// throws.
bool is_accepted(const Reader& reader, std::string_view input, const ScratchFolder& folder);

/// `input` with a slip that leaves most of it readable: an extreme or misplaced number, a lost,
/// repeated or moved line, a stray mark, or a cut.
std::string damaged(std::string input, unsigned seed);

/// Where each number in `text` is written.
std::vector<std::string_view> numbers_written_in(std::string_view text);

namespace samples {

std::vector<std::string> clouds();
std::vector<std::string> laser_logs();
std::vector<std::string> poses();
std::vector<std::string> waypoints();
std::vector<std::string> gpx();
std::vector<std::string> geojson();
std::vector<std::string> images();
std::vector<std::string> lanelet2();
std::vector<std::string> sumo();
std::vector<std::string> occupancy();
std::vector<std::string> commonroad();
std::vector<std::string> opendrive();
std::vector<std::string> openscenario();
std::vector<std::string> scenarios();
std::vector<std::string> tpcap();
std::vector<std::string> config();
std::vector<std::string> drive_logs();
std::vector<std::string> models();

}  // namespace samples
}  // namespace wayfield::testing
