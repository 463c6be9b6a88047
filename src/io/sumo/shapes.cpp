#include "io/sumo/shapes.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "geometry/polyline.hpp"
#include "geometry/smoothing.hpp"
#include "io/table.hpp"

namespace wayfield::sumo {
namespace {

constexpr double kShortest = 0.1;  // m. Files have centimetres, so a shorter step has no direction.
constexpr double kHairpin = 2.0;   // rad. At a sharper corner, a line doubles back.

/// The end of `ray`, or its last point before it enters `region`. One that begins there is whole.
Vec2 short_of(const Region& region, const Segment& ray) {
  const int steps = static_cast<int>(norm(ray.to - ray.from) / kShortest) + 1;
  for (int i = 0; i <= steps; ++i) {
    if (region.contains(mix(ray.from, ray.to, 1.0 * i / steps)))
      return i == 0 ? ray.to : mix(ray.from, ray.to, (i - 1.0) / steps);
  }
  return ray.to;
}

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

void pave_sharp_bends(const Polyline& centre, double width, const Region& pavements,
                      std::vector<Polygon>& areas) {
  constexpr double kStep = 1.0;       // m
  constexpr double kSpread = 2.0;     // m
  constexpr double kSharp = 0.4;      // m that blurring moves a bend whose radius is 5 m
  constexpr double kCarSpread = 3.0;  // m of blurring that give the way a car takes
  constexpr double kMostSwing = 2.0;  // m. A car sweeps more ground the sharper it turns.
  constexpr int kAround = 8;          // steps
  if (centre.size() < 3) return;
  Polyline points;
  for (const Between place : even_places(arc_lengths(centre), kStep))
    points.push_back(place.of(centre));
  const int count = static_cast<int>(points.size());
  std::vector<double> moves(count);
  std::vector<bool> paved(count);
  for (int i = 0; i < count; ++i) {
    moves[i] = norm(blurred(points, i, kSpread / kStep) - points[i]);
    if (moves[i] < kSharp) continue;
    std::fill(paved.begin() + std::max(i - kAround, 0),
              paved.begin() + std::min(i + kAround + 1, count), true);
  }
  for (int first = 0, end = 0; first < count; first = end + 1) {
    for (end = first; end < count && paved[end];) ++end;
    Polyline part;
    for (int i = first; i < end; ++i) part.push_back(blurred(points, i, kCarSpread / kStep));
    if (part.size() < 2 || std::ranges::adjacent_find(part) != part.end()) continue;
    const double swing =
        std::min(2.0 * *std::max_element(moves.begin() + first, moves.begin() + end), kMostSwing);
    Lanelet strip = Lanelet::around(part, width);
    for (std::size_t i = 0; i < part.size(); ++i) {
      const double from_end = static_cast<double>(std::min(i, part.size() - 1 - i));
      const double wider = 1.0 + swing / width * ease(from_end / kAround);
      for (Vec2* bound : {&strip.left[i], &strip.right[i]})
        *bound = short_of(pavements, {points[first + i], mix(part[i], *bound, wider)});
    }
    areas.push_back(strip.outline());
  }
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
