#include <fmt/core.h>

#include <GeographicLib/LocalCartesian.hpp>

#include "base/text.hpp"
#include "io/limits.hpp"
#include "io/routes/parts.hpp"
#include "io/table.hpp"
#include "wayfield/base/error.hpp"

namespace wayfield::routes {

std::optional<Vec2> Projection::operator()(double first, double second) {
  if (!limits::kCoordinates.contains(first) || !limits::kCoordinates.contains(second))
    return std::nullopt;
  if (!geographic_) return Vec2{first, second};
  if (std::abs(first) > 90.0 || std::abs(second) > 360.0) return std::nullopt;
  if (!origin_) origin_ = Vec2{first, second};
  Vec2 point;
  double up = 0.0;
  GeographicLib::LocalCartesian(origin_->x, origin_->y)
      .Forward(first, second, 0.0, point.x, point.y, up);
  return point;
}

void Projection::add_note(std::vector<std::string>& notes) const {
  if (!origin_) return;
  notes.push_back(fmt::format(
      "x and y are metres east and north of latitude {:.7f}, longitude {:.7f} (WGS 84).",
      origin_->x, origin_->y));
}

std::optional<Place> parse_place(const std::string& text, const char* flag, Projection projection) {
  if (text.empty()) return std::nullopt;
  const std::vector<std::string> fields = split_fields(text, ',');
  std::vector<double> values;
  for (const std::string& field : fields) {
    if (const std::optional<double> value = parse_number(field)) values.push_back(*value);
  }
  const bool complete =
      values.size() == fields.size() && (values.size() == 2 || values.size() == 3);
  const std::optional<Vec2> position = complete ? projection(values[0], values[1]) : std::nullopt;
  if (!position) {
    throw InputError(fmt::format("{}: '{}' is not {}, with or without a yaw in radians after it",
                                 flag, one_line(text),
                                 projection.geographic() ? "LATITUDE,LONGITUDE" : "X,Y"));
  }
  return Place{*position, values.size() == 3 ? std::optional(values[2]) : std::nullopt};
}

}  // namespace wayfield::routes
