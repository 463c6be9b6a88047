#include "report/layer_log.hpp"

#include <algorithm>

namespace wayfield {
namespace {

/// One in `stride`, chosen so that no beam of a lidar is favoured, as a single group.
std::vector<Polyline> sample_of(const std::vector<Polyline>& groups, std::size_t stride) {
  constexpr std::uint32_t kGolden = 2654435769U;  // Its multiples spread evenly, and never repeat.
  Polyline kept;
  std::uint32_t place = 0;
  for (const Polyline& group : groups) {
    for (const Vec2 point : group) {
      if (place <= UINT32_MAX / stride) kept.push_back(point);
      place += kGolden;
    }
  }
  return {kept};  // The copy has no spare room.
}

void count_entry(const LayerLog::Entry& entry, LayerLog::Layer& layer) {
  layer.bytes += sizeof(entry) + bytes_of(entry.shapes, entry.heat);
  if (layer.kind == Sketch::Kind::kPoints)
    layer.most_points = std::max(layer.most_points, entry.shapes[0].size());
}

}  // namespace

std::size_t bytes_of(const std::vector<Polyline>& shapes, const HeatMap& heat) {
  constexpr std::size_t kAllocation = 16;
  std::size_t bytes = heat.values.capacity() * sizeof(float) +
                      shapes.capacity() * sizeof(Polyline) +
                      (heat.starts.capacity() + heat.ends.capacity()) * sizeof(Vec2);
  for (const Polyline& shape : shapes) bytes += kAllocation + shape.capacity() * sizeof(Vec2);
  return bytes;
}

LayerLog::LayerLog(const Run& run) {
  for (const Drive& drive : run.drives) {
    for (const Cycle& cycle : drive.cycles) add(cycle.sketch, &cycle == &drive.cycles.back());
  }
}

void LayerLog::add(Sketch sketch, bool ends_drive) {
  for (Sketch::Layer& drawn : sketch.layers) {
    auto layer = std::ranges::find_if(layers_, [&](const Layer& known) {
      return known.name == drawn.name && known.kind == drawn.kind;
    });
    if (layer == layers_.end()) layer = layers_.insert(layer, {drawn.name, drawn.kind});
    if (step_ % layer->cycle_stride != 0 && !ends_drive) continue;
    if (drawn.kind == Sketch::Kind::kPoints)
      drawn.shapes = sample_of(drawn.shapes, layer->point_stride);
    layer->entries.push_back(
        {cycle_, step_, ends_drive, std::move(drawn.shapes), std::move(drawn.heat)});
    count_entry(layer->entries.back(), *layer);
  }
  ++cycle_;
  step_ = ends_drive ? 0 : step_ + 1;
  const auto bytes = [&] {
    std::size_t sum = 0;
    for (const Layer& layer : layers_) sum += layer.bytes;
    return sum;
  };
  while (bytes() > budget_ && thin()) {
  }
}

bool LayerLog::thin() {
  Layer& layer = *std::ranges::max_element(layers_, {}, &Layer::bytes);
  if (layer.most_points >= 2 * kFewestPoints) {
    layer.point_stride *= 2;
    for (Entry& entry : layer.entries) entry.shapes = sample_of(entry.shapes, 2);
  } else if (static_cast<std::size_t>(layer.cycle_stride) < cycle_) {
    layer.cycle_stride *= 2;
    std::erase_if(layer.entries, [&](const Entry& entry) {
      return entry.step % layer.cycle_stride != 0 && !entry.ends_drive;
    });
  } else {
    return false;
  }
  layer.bytes = layer.most_points = 0;
  for (const Entry& entry : layer.entries) count_entry(entry, layer);
  return true;
}

}  // namespace wayfield
