#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "io/file.hpp"
#include "io/omissions.hpp"
#include "io/routes/parts.hpp"

namespace wayfield::routes {
namespace {

using Json = nlohmann::json;

/// Null if there is none. `key` is in lower case, and matches any.
const Json& member_of(const Json& object, std::string_view key) {
  static const Json absent;
  for (auto entry = object.begin(); object.is_object() && entry != object.end(); ++entry) {
    if (lower_case(entry.key()) == key) return *entry;
  }
  return absent;
}

std::string word_in(const Json& value) {
  return value.is_string() ? lower_case(trimmed(value.get_ref<const std::string&>())) : "";
}

/// WGS 84, ETRS89 and NAD83, by their EPSG numbers.
bool is_utm(double code) {
  return Interval{32601, 32660}.contains(code) || Interval{32701, 32760}.contains(code) ||
         Interval{25828, 25838}.contains(code) || Interval{26901, 26923}.contains(code);
}

class GeoJsonReader {
 public:
  explicit GeoJsonReader(const std::filesystem::path& path) : source_(path.string()) {
    const std::string text = with_plain_signs(read_text(path, limits::kJsonMegabytes));
    try {
      root_ = Json::parse(text, nullptr, true, true);
    } catch (const Json::exception& error) {
      const std::string_view cause = error.what();
      throw file_error(source_,
                       fmt::format("not well-formed JSON: {}", cause.substr(cause.find("] ") + 2)));
    }
  }

  WaypointFile read() {
    geographic_ = is_geographic();
    collect(root_, "$", 0);
    const std::vector<Position> positions = chosen();
    if (positions.size() < 2)
      throw file_error(source_, "it has no line or polygon, and fewer than two points");
    WaypointFile file{.projection = Projection(geographic_)};
    std::vector<Waypoint> waypoints;
    for (const Position position : positions) {
      const auto place = geographic_ ? file.projection(position.y, position.x) : position;
      waypoints.push_back({place.value_or(Vec2{})});
    }
    file.graph = WaypointGraph::chain(std::move(waypoints));
    unused_.add_warnings(file.notes);
    return file;
  }

 private:
  using Position = Vec2;  ///< As written: east, then north.

  InputError error(const std::string& place, std::string_view cause) const {
    return file_error(source_, fmt::format("at {}, {}", place, cause));
  }

  /// The standard has only WGS 84, but map programs still write the `crs` of its forerunner.
  bool is_geographic() const {
    const std::string name =
        word_in(member_of(member_of(member_of(root_, "crs"), "properties"), "name"));
    const double code = parse_number(name.substr(name.rfind(':') + 1)).value_or(0.0);
    if (name.empty() || name.ends_with("crs84") || code == 4326.0 || code == 4258.0 ||
        code == 4269.0)
      return true;
    if (is_utm(code)) return false;
    throw error("$.crs",
                fmt::format("'{}' is neither WGS 84 nor UTM; export it as EPSG:4326", name));
  }

  const Json& list_in(const Json& value, const std::string& place) const {
    if (!value.is_array()) throw error(place, "there must be a list");
    return value;
  }

  Position position_in(const Json& value, const std::string& place) const {
    if (!value.is_array() || value.size() < 2 || !value[0].is_number() || !value[1].is_number())
      throw error(place, "a position must be a list of two or three numbers");
    const Position position{value[0].get<double>(), value[1].get<double>()};
    const Vec2 most = geographic_ ? Vec2{360.0, 90.0}
                                  : Vec2{limits::kCoordinates.high, limits::kCoordinates.high};
    if (std::abs(position.x) <= most.x && std::abs(position.y) <= most.y) return position;
    throw error(place, fmt::format("{}, {} is {}", position.x, position.y,
                                   geographic_ ? "no longitude and latitude, in that order"
                                               : "more than 100,000 km from zero"));
  }

  /// The lists of positions that lie `depth` lists down.
  void add_lists(const Json& value, const std::string& place, int depth,
                 std::vector<Polyline>& lists) {
    if (depth == 0) lists.emplace_back();
    for (std::size_t i = 0; i < list_in(value, place).size(); ++i) {
      const std::string inner = fmt::format("{}[{}]", place, i);
      if (depth == 0) {
        lists.back().push_back(position_in(value[i], inner));
      } else {
        add_lists(value[i], inner, depth - 1, lists);
      }
    }
  }

  void note_properties(const Json& properties) {
    for (auto entry = properties.begin(); properties.is_object() && entry != properties.end();
         ++entry) {
      const std::string key = lower_case(entry.key());
      for (const char* word :
           {"speed", "velocity", "width", "lanes", "oneway", "one_way", "stop"}) {
        if (key.find(word) != std::string::npos && !entry->is_null())
          unused_.add(fmt::format("the property '{}'", entry.key()));
      }
    }
  }

  void collect(const Json& object, const std::string& place, std::size_t level) {
    if (level > limits::kNesting)
      throw file_error(source_,
                       fmt::format("nested too deeply: more than {} levels", limits::kNesting));
    const std::string type = word_in(member_of(object, "type"));
    const Json& coordinates = member_of(object, "coordinates");
    const std::string inner = place + ".coordinates";
    if (type == "featurecollection" || type == "geometrycollection") {
      const char* key = type == "featurecollection" ? "features" : "geometries";
      const Json& parts = list_in(member_of(object, key), place + '.' + key);
      for (std::size_t i = 0; i < parts.size(); ++i)
        collect(parts[i], fmt::format("{}.{}[{}]", place, key, i), level + 1);
    } else if (type == "feature") {
      note_properties(member_of(object, "properties"));
      const Json& geometry = member_of(object, "geometry");
      if (!geometry.is_null()) collect(geometry, place + ".geometry", level + 1);
    } else if (type == "point") {
      points_.push_back({position_in(coordinates, inner)});
    } else if (type == "multipoint") {
      add_lists(coordinates, inner, 0, points_);
    } else if (type == "linestring" || type == "multilinestring") {
      add_lists(coordinates, inner, type == "linestring" ? 0 : 1, lines_);
    } else if (type == "polygon" || type == "multipolygon") {
      add_lists(coordinates, inner, type == "polygon" ? 1 : 2, rings_);
    } else {
      throw error(place, fmt::format("the type is '{}', which is not GeoJSON's", type));
    }
  }

  /// The first line, with those that carry on from it; or else the first ring; or else the points.
  std::vector<Position> chosen() {
    for (std::vector<Polyline>* lists : {&lines_, &rings_})
      std::erase_if(*lists, [](const Polyline& list) { return list.size() < 2; });
    std::vector<Position> way;
    const auto leave_out = [&](std::size_t count, const char* what) {
      if (count > 0) unused_.add(fmt::format("{} ({})", what, count));
    };
    std::size_t apart = 0;
    for (const Polyline& line : lines_) {
      if (!way.empty() && line.front() != way.back()) {
        ++apart;
      } else {
        way.insert(way.end(), line.begin() + (way.empty() ? 0 : 1), line.end());
      }
    }
    leave_out(apart, "LineString that does not begin where the route has got to");
    leave_out(rings_.size() - (way.empty() && !rings_.empty() ? 1 : 0),
              "rings of a Polygon beside the route");
    if (way.empty() && !rings_.empty()) way = rings_.front();
    leave_out(way.empty() ? 0 : points_.size(), "Point beside the route");
    if (way.empty()) {
      for (const Polyline& points : points_) way.insert(way.end(), points.begin(), points.end());
    }
    return way;
  }

  std::string source_;
  Json root_;
  bool geographic_ = true;
  std::vector<Polyline> lines_;
  std::vector<Polyline> rings_;
  std::vector<Polyline> points_;
  Omissions unused_;
};

}  // namespace

WaypointFile read_geojson(const std::filesystem::path& path) { return GeoJsonReader(path).read(); }

}  // namespace wayfield::routes
