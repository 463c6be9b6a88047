#include "io/sumo/shapes.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "io/table.hpp"

namespace wayfield::sumo {
namespace {

constexpr double kShortest = 0.1;  // m. Files have centimetres, so a shorter step has no direction.
constexpr double kHairpin = 2.0;   // rad. At a sharper corner, a line doubles back.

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
  constexpr double kMostAskew = 0.5;  // A cosine.
  Polyline line = centre;
  if (line.size() < 2)
    line.push_back(line[0] + 0.1 * kShortest * enters.value_or(leaves.value_or(Vec2{1.0, 0.0})));
  Lanelet plain = Lanelet::around(line, width);
  lanelet.left = std::move(plain.left);
  lanelet.right = std::move(plain.right);
  const auto square_to = [&](std::optional<Vec2> joined, Vec2 end, Vec2& left, Vec2& right) {
    if (!joined || dot(left_of(*joined), left - right) <= kMostAskew * width) return;
    left = end + 0.5 * width * left_of(*joined);
    right = end - 0.5 * width * left_of(*joined);
  };
  square_to(enters, line.front(), lanelet.left.front(), lanelet.right.front());
  square_to(leaves, line.back(), lanelet.left.back(), lanelet.right.back());
}

Polyline without_hairpins(const Polyline& centre) {
  constexpr double kRadius = 5.5;  // m
  constexpr int kPieces = 12;
  Polyline line;
  for (std::size_t i = 0; i < centre.size(); ++i) {
    const Vec2 in = i == 0 ? Vec2{} : centre[i] - line.back();
    const Vec2 out = i + 1 == centre.size() ? Vec2{} : centre[i + 1] - centre[i];
    const double turn = std::atan2(cross(in, out), dot(in, out));
    if (dot(in, out) >= 0.0 || std::abs(turn) < kHairpin) {
      line.push_back(centre[i]);
      continue;
    }
    const double slope = std::tan(0.5 * turn);
    const double cut = std::min({kRadius * std::abs(slope), 0.9 * norm(in), 0.9 * norm(out)});
    const Frame2 frame{centre[i] - cut * normalized(in), normalized(in)};
    for (int k = 0; k <= kPieces; ++k) {
      const double angle = turn * k / kPieces;
      line.push_back(frame.to_world(cut / slope * Vec2{std::sin(angle), 1.0 - std::cos(angle)}));
    }
  }
  return line;
}

Polyline with_run_ups(const Strip& from, Polyline across, const Strip& to) {
  constexpr double kRunUp = 12.0;  // m
  across.insert(
      across.begin(),
      {from.centre.back() - kRunUp * from.last_direction().value_or(Vec2{}), from.centre.back()});
  across.push_back(to.centre.front());
  across.push_back(to.centre.front() + kRunUp * to.first_direction().value_or(Vec2{}));
  Polyline line;
  for (const Vec2 point : across) {
    if (!line.empty() && norm(point - line.back()) < kShortest) continue;
    while (line.size() > 1 && dot(normalized(line.back() - line.end()[-2]),
                                  normalized(point - line.back())) < std::cos(kHairpin))
      line.pop_back();
    line.push_back(point);
  }
  return line;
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
