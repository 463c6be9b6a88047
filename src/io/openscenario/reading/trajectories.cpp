#include "io/openscenario/reading/places.hpp"

namespace wayfield::openscenario {
namespace {

constexpr Interval kCurvatures{-100.0, 100.0};
constexpr Interval kCurveLengths{1e-9, 1e6};

Trajectory read_polyline(const Node& shape, bool timed, bool closed, Context& context) {
  std::vector<std::pair<Position, double>> vertices;
  for (const Node& vertex : shape.children("Vertex")) {
    vertex.pass_over("time");
    const Interval later{vertices.empty() ? -limits::kDuration : vertices.back().second,
                         limits::kDuration};
    vertices.emplace_back(read_position(vertex.child("Position"), context),
                          timed ? vertex.number("time", later) : 0.0);
  }
  if (vertices.size() < 2) throw shape.error("<Polyline> needs two vertices");
  if (closed) vertices.push_back(vertices.front());
  return [vertices](const Stage& stage, const Pose2&) {
    std::vector<Spot> spots;
    spots.reserve(vertices.size());
    for (const auto& vertex : vertices) spots.push_back(vertex.first(stage));
    const bool has_facings = std::ranges::all_of(spots, &Spot::oriented);
    Path path(has_facings ? Path::Headings::kFacings : Path::Headings::kNothing);
    for (std::size_t i = 0; i < spots.size(); ++i) path.add(spots[i].pose, vertices[i].second);
    return std::make_shared<const Path>(std::move(path));
  };
}

struct ClothoidPiece {
  Position start;  ///< Empty: where the one before ends.
  double kink = 0.0;
  double length = 0.0;
  double curvature = 0.0;
  double rate = 0.0;
  Interval times{0.0, 0.0};

  /// As many as keep within a millimetre of the curve.
  std::size_t chords() const {
    const double most = std::max(std::abs(curvature), std::abs(curvature + rate * length));
    return 1 + static_cast<std::size_t>(length * std::max(std::sqrt(most / 0.008), 5.0 * most));
  }
};

Trajectory trajectory_of(const Node& shape, const std::vector<ClothoidPiece>& pieces) {
  for (const ClothoidPiece& piece : pieces) shape.spend(piece.chords());
  return [pieces](const Stage& stage, const Pose2& follower) {
    Path path(Path::Headings::kTangents);
    opendrive::CurvePoint point{follower};
    for (const ClothoidPiece& piece : pieces) {
      if (piece.start) point.pose = piece.start(stage).pose;
      point.pose.yaw += piece.kink;
      point.curvature = piece.curvature;
      if (path.points().empty() || piece.start || piece.kink != 0.0)
        path.add(point.pose, piece.times.low);
      const auto count = static_cast<int>(piece.chords());
      for (int i = 1; i <= count; ++i) {
        point = along_clothoid(point, piece.rate, piece.length / count);
        path.add(point.pose, mix(piece.times.low, piece.times.high, 1.0 * i / count));
      }
    }
    return std::make_shared<const Path>(std::move(path));
  };
}

double time_in(const Node& node, const char* attribute, bool timed) {
  node.pass_over(attribute);
  return timed ? node.number(attribute) : 0.0;
}

Trajectory read_clothoid(const Node& shape, bool timed, Context& context) {
  const char* rate = shape.has("curvatureDot") ? "curvatureDot" : "curvaturePrime";
  return trajectory_of(shape,
                       {{read_position(shape.child("Position"), context),
                         0.0,
                         shape.number("length", kCurveLengths),
                         shape.number("curvature", kCurvatures),
                         shape.number_or(rate, 0.0, kCurvatures),
                         {time_in(shape, "startTime", timed), time_in(shape, "stopTime", timed)}}});
}

Trajectory read_spline(const Node& shape, bool timed, Context& context) {
  std::vector<ClothoidPiece> pieces;
  for (const Node& segment : shape.children("ClothoidSplineSegment")) {
    ClothoidPiece piece{.kink = segment.number_or("hOffset", 0.0),
                        .length = segment.number("length", kCurveLengths),
                        .curvature = segment.number("curvatureStart", kCurvatures)};
    piece.rate = (segment.number("curvatureEnd", kCurvatures) - piece.curvature) / piece.length;
    piece.times.low = time_in(segment, "timeStart", timed);
    if (const Node start = segment.find("PositionStart"))
      piece.start = read_position(start, context);
    if (!pieces.empty()) pieces.back().times.high = piece.times.low;
    pieces.push_back(std::move(piece));
  }
  if (pieces.empty()) throw shape.error("<ClothoidSpline> has no segment");
  pieces.back().times.high = time_in(shape, "timeEnd", timed);
  return trajectory_of(shape, pieces);
}

}  // namespace

Trajectory read_trajectory(const Node& node, bool timed, Context& context) {
  return context.read_entry(node, "Trajectory", [&](const Node& trajectory) {
    const Node shape = trajectory.child("Shape").choice();
    const bool closed = trajectory.flag("closed");
    if (closed && (timed || shape.name() != "Polyline"))
      throw trajectory.error("closed is supported only for a <Polyline> without timing");
    if (shape.name() == "Polyline") return read_polyline(shape, timed, closed, context);
    if (shape.name() == "Clothoid") return read_clothoid(shape, timed, context);
    if (shape.name() == "ClothoidSpline") return read_spline(shape, timed, context);
    throw shape.unsupported();
  });
}

}  // namespace wayfield::openscenario
