#include "perception/clusters/hulls.hpp"

#include <algorithm>
#include <utility>

#include "perception/batched.hpp"
#include "perception/buffers.hpp"

namespace wayfield {
namespace {

constexpr double kShortestSplit = 1.5;  // m. No vehicle fits into a pocket with a narrower mouth.
constexpr double kPocketDepth = 0.25;   // m. Where an edge is probed for free ground behind it.
constexpr double kCarDiagonal = 6.5;    // m

/// Appends the corners of one side of the hull of `ends`, each a row's outermost pixel, from the
/// first row to the last. `turn` is 1 for the right side and -1 for the left. Overwrites `ends`.
void add_side(std::span<Pixel> ends, int turn, std::vector<Pixel>& side) {
  // Only a row that juts out past all before it, or past all after it, can hold a corner.
  const auto outward = [&](Pixel pixel) { return turn * pixel.column; };
  const std::size_t widest = std::ranges::max_element(ends, {}, outward) - ends.begin();
  const Pixel tip = ends[widest];
  std::size_t head = 1;
  int record = outward(ends[0]);
  for_each_batched(std::span<const Pixel>(ends).subspan(1, widest), [&](Pixel pixel) {
    ends[head] = pixel;
    head += outward(pixel) > record ? 1 : 0;
    record = std::max(record, outward(pixel));
  });
  std::size_t tail = ends.size() - 1;
  record = outward(ends[tail]);
  for (std::size_t i = tail; i-- > widest + 1;) {
    const Pixel pixel = ends[i];
    ends[tail - 1] = pixel;
    tail -= outward(pixel) > record ? 1 : 0;
    record = std::max(record, outward(pixel));
  }

  side.clear();
  const auto extend = [&](Pixel pixel, int below) {
    const Pixel next{static_cast<std::int16_t>(pixel.column + (turn > 0 ? 1 : 0)),
                     static_cast<std::int16_t>(pixel.row + below)};
    for (; side.size() >= 2; side.pop_back()) {
      const Pixel a = side[side.size() - 2];
      const Pixel b = side.back();
      if (turn * ((b.column - a.column) * (next.row - b.row) -
                  (b.row - a.row) * (next.column - b.column)) >
          0)
        break;
    }
    side.push_back(next);
  };
  for (const Pixel pixel : ends.first(head)) extend(pixel, 0);
  extend(tip, 1);
  for (const Pixel pixel : ends.subspan(std::max(tail, widest + 1))) extend(pixel, 1);
}

bool encloses(std::span<const Vec2> hull, Vec2 place) {
  Vec2 from = hull.back();
  for (const Vec2 to : hull) {
    if (cross(to - from, place - from) < 0.0) return false;
    from = to;
  }
  return true;
}

}  // namespace

HullMaker::HullMaker(const RasterFrame& frame, const BitRaster& dilated, double scale)
    : frame_(frame),
      dilated_(dilated),
      scale_(scale),
      left_(dilated.rows()),
      right_(dilated.rows()),
      side_(with_capacity<Pixel>(dilated.rows() + 1)),
      spare_(kPixelRoom),
      corners_(with_capacity<Vec2>(4 * dilated.rows())) {}

void HullMaker::wrap(std::span<Pixel> pixels, std::vector<ConvexPolygon>& hulls) {
  const std::span<Vec2> hull = exact_hull(pixels);
  const int edge = edge_over_free_ground(hull);
  const std::size_t cut = edge < 0 ? 0 : split(pixels, hull, edge);
  if (cut == 0 || cut == pixels.size()) {
    hulls.push_back(ConvexPolygon::hull_of(hull));
    return;
  }
  wrap(pixels.first(cut), hulls);
  wrap(pixels.subspan(cut), hulls);
}

// The pixels come sorted, so the monotone chain needs only the two ends of each row.
std::span<Vec2> HullMaker::exact_hull(std::span<const Pixel> pixels) {
  std::size_t rows = 0;
  left_[0] = right_[0] = pixels[0];
  for_each_batched(pixels.subspan(1), [&, left = left_.data(), right = right_.data(),
                                       last_row = pixels[0].row](Pixel pixel) mutable {
    left[rows + 1] = pixel;
    rows += pixel.row != std::exchange(last_row, pixel.row) ? 1 : 0;
    right[rows] = pixel;
  });
  const auto place = [&](Pixel corner) { return frame_.place(corner.column, corner.row); };
  corners_.clear();
  add_side(std::span(right_).first(rows + 1), 1, side_);
  std::transform(side_.begin(), side_.end(), std::back_inserter(corners_), place);
  add_side(std::span(left_).first(rows + 1), -1, side_);
  std::transform(side_.rbegin(), side_.rend(), std::back_inserter(corners_), place);
  return corners_;
}

bool HullMaker::is_free(Vec2 place) const {
  const Vec2 pixel = place / frame_.resolution;
  return !dilated_.at(static_cast<int>(pixel.y + frame_.middle),
                      static_cast<int>(pixel.x + frame_.middle));
}

/// The index of the corner that ends the longest edge with a pocket behind it, or -1.
int HullMaker::edge_over_free_ground(std::span<const Vec2> hull) const {
  const int size = static_cast<int>(hull.size());
  Interval xs = Interval::none();
  Interval ys = Interval::none();
  Vec2 centre;
  for (const Vec2 corner : hull) {
    xs.include(corner.x);
    ys.include(corner.y);
    centre += corner / size;
  }
  const double diagonal = norm({xs.width(), ys.width()});
  if (diagonal < kShortestSplit * scale_) return -1;
  // The hollow behind a car's two visible sides is the car. Anything larger may be a wall.
  const bool large = diagonal > kCarDiagonal * scale_;
  const bool hollow = encloses(hull, {}) || (large && is_free(centre));

  int found = -1;
  double longest = hollow ? 0.0 : square(kShortestSplit * scale_);
  for (int i = 0; i < size; ++i) {
    const Vec2 from = hull[i == 0 ? size - 1 : i - 1];
    const Vec2 along = hull[i] - from;
    const bool faces_sensor = cross(along, from) > 0.0;
    if (squared_norm(along) <= longest || !(large || faces_sensor || hollow)) continue;
    const Vec2 inward = kPocketDepth * scale_ * left_of(normalized(along));
    const auto pocket_at = [&](double share) {
      const Vec2 probe = from + share * along + inward;
      return is_free(probe) && encloses(hull, probe);
    };
    if (hollow || pocket_at(0.5) || (large && (pocket_at(0.25) || pocket_at(0.75)))) {
      longest = squared_norm(along);
      found = i;
    }
  }
  return found;
}

// Cuts at right angles to the edge, through the corner farthest from it: the bend of an L.
std::size_t HullMaker::split(std::span<Pixel> pixels, std::span<const Vec2> hull, int edge) {
  const Vec2 from = hull[edge == 0 ? hull.size() - 1 : edge - 1];
  const Vec2 along = hull[edge] - from;
  const Vec2 apex =
      *std::ranges::max_element(hull, {}, [&](Vec2 corner) { return cross(along, corner - from); });
  const double share = std::clamp(dot(along, apex - from) / squared_norm(along), 0.15, 0.85);
  const Vec2 per_pixel = frame_.resolution * along;
  const double cut = dot(along, from + share * along - frame_.centre({}));

  make_room(spare_, pixels.size());
  std::size_t before = 0;
  std::size_t after = 0;
  for_each_batched(std::span<const Pixel>(pixels), [&, spare = spare_.data()](Pixel pixel) {
    const bool is_before = per_pixel.x * pixel.column + per_pixel.y * pixel.row < cut;
    pixels[before] = pixel;
    spare[after] = pixel;
    before += is_before ? 1 : 0;
    after += is_before ? 0 : 1;
  });
  std::copy_n(spare_.begin(), after, pixels.begin() + before);
  return before;
}

}  // namespace wayfield
