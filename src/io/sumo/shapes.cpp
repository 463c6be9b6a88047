#include "io/sumo/shapes.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "io/table.hpp"

namespace wayfield::sumo {
namespace {

constexpr double kShortest = 0.1;  // m. Files have centimetres, so a shorter step has no direction.

}  // namespace

Polyline read_shape(const XmlFile& file, pugi::xml_node node) {
  Polyline points;
  for (const std::string& word : split_fields(node.attribute("shape").value(), ' ')) {
    if (word.empty()) continue;
    const std::vector<std::string> fields = split_fields(word, ',');
    const auto is_coordinate = [](const std::string& text) {
      return limits::kCoordinates.contains(parse_number(text).value_or(kInfinity));
    };
    if (fields.size() < 2 || fields.size() > 3 || !std::ranges::all_of(fields, is_coordinate)) {
      throw file.error(
          node, fmt::format("shape: '{}' is not X,Y or X,Y,Z within {:g} m of the origin", word,
                            limits::kCoordinates.high));
    }
    const Vec2 point{parse_number(fields[0]).value_or(0.0), parse_number(fields[1]).value_or(0.0)};
    if (points.empty() || norm(point - points.back()) >= kShortest) {
      points.push_back(point);
    } else if (points.size() > 1) {
      points.back() = point;
    }
  }
  return points;
}

std::optional<Vec2> Strip::first_direction() const {
  return centre.size() < 2 ? std::nullopt : std::optional(normalized(centre[1] - centre[0]));
}

std::optional<Vec2> Strip::last_direction() const {
  return centre.size() < 2 ? std::nullopt
                           : std::optional(normalized(centre.back() - centre.end()[-2]));
}

void Strip::set_bounds(Lanelet& lanelet) const {
  constexpr double kSharpest = 0.5;  // The cosine of half a corner, beyond which a mitre is cut.
  Polyline line = centre;
  if (line.size() < 2)
    line.push_back(line[0] + 0.1 * kShortest * enters.value_or(leaves.value_or(Vec2{1.0, 0.0})));
  const std::size_t last = line.size() - 1;
  for (std::size_t i = 0; i <= last; ++i) {
    const Vec2 before =
        normalized(line[std::max<std::size_t>(i, 1)] - line[std::max<std::size_t>(i, 1) - 1]);
    const Vec2 after = i == last ? before : normalized(line[i + 1] - line[i]);
    Vec2 along = normalized(before + after);
    const double reach = 0.5 * width / std::max(dot(along, before), kSharpest);
    const std::optional<Vec2> joined = i == 0 ? enters : i == last ? leaves : std::nullopt;
    if (joined && dot(*joined, along) > kSharpest) along = *joined;
    lanelet.left.push_back(line[i] + reach * left_of(along));
    lanelet.right.push_back(line[i] - reach * left_of(along));
  }
}

Polyline join(const Strip& from, const Strip& to) {
  constexpr int kPieces = 8;
  const Vec2 start = from.centre.back();
  const Vec2 end = to.centre.front();
  if (norm(end - start) < kPieces * kShortest)
    return norm(end - start) < kShortest ? Polyline{start} : Polyline{start, end};
  const double handle = 0.4 * norm(end - start);
  const Vec2 second = start + handle * from.last_direction().value_or(normalized(end - start));
  const Vec2 third = end - handle * to.first_direction().value_or(normalized(end - start));
  Polyline points;
  for (int i = 0; i <= kPieces; ++i) {
    const double t = 1.0 * i / kPieces;
    const Vec2 middle = mix(second, third, t);
    points.push_back(
        mix(mix(mix(start, second, t), middle, t), mix(middle, mix(third, end, t), t), t));
  }
  return points;
}

}  // namespace wayfield::sumo
