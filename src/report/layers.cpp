#include "report/layers.hpp"

#include <algorithm>

#include "report/packing.hpp"

namespace wayfield {
namespace {

std::string pack_contents(Sketch::Kind kind, const std::vector<Polyline>& shapes,
                          const HeatMap& heat, Vec2 origin, int point_stride) {
  if (kind == Sketch::Kind::kHeat) return pack_heat(heat, origin);
  if (kind == Sketch::Kind::kPoints) return pack_points(shapes, origin, point_stride);
  return pack_shapes(shapes, origin);
}

/// A layer, with what is thinned beyond the log's own thinning.
struct LayerSource {
  const LayerLog::Layer* logged = nullptr;
  int point_stride = 1;
  int cycle_stride = 1;
  PackedLayer packed;
  std::size_t size = 0;  ///< As it is packed.
};

/// As JSON strings, each with two quotes and a comma, and with backslashes doubled.
std::size_t stored_size(const PackedLayer& layer) {
  std::size_t size = 0;
  for (const std::string& text : layer.cycles) {
    size += text.size() + std::ranges::count(text, '\\') + 3;
  }
  return size;
}

void pack_cycles(const Run& run, Vec2 origin, LayerSource& source) {
  const LayerLog::Layer& logged = *source.logged;
  PackedLayer& layer =
      source.packed = {logged.name, logged.kind, logged.point_stride * source.point_stride,
                       logged.cycle_stride * source.cycle_stride};
  for (const Drive& drive : run.drives) {
    for (std::size_t i = 0; i < drive.cycles.size(); ++i) {
      const bool kept = i % layer.cycle_stride == 0 || i + 1 == drive.cycles.size();
      layer.cycles.emplace_back(kept ? "" : PackedLayer::kHeld);
    }
  }
  for (const LayerLog::Entry& entry : logged.entries) {
    std::string& text = layer.cycles.at(entry.cycle);
    if (text.empty())
      text = pack_contents(layer.kind, entry.shapes, entry.heat, origin, source.point_stride);
  }
  source.size = stored_size(layer);
}

/// Thins points first, then cycles, until the layer fits or only the drives' ends are left.
void thin_layer(const Run& run, Vec2 origin, std::size_t share, LayerSource& source) {
  const int most_point_stride =
      static_cast<int>(source.logged->most_points / LayerLog::kFewestPoints);
  const int most_cycle_stride =
      static_cast<int>(source.packed.cycles.size()) / source.logged->cycle_stride;
  while (source.size > share && source.cycle_stride < most_cycle_stride) {
    const double excess = static_cast<double>(source.size) / static_cast<double>(share + 1);
    const auto raise = [&](int& stride, int most) {
      stride = static_cast<int>(std::min<double>(std::floor(stride * excess) + 1.0, most));
    };
    if (source.point_stride < most_point_stride) {
      raise(source.point_stride, most_point_stride);
    } else {
      raise(source.cycle_stride, most_cycle_stride);
    }
    pack_cycles(run, origin, source);
  }
}

/// Each layer is stored in the first cycle, and held through the rest.
std::vector<PackedLayer> pack_backdrop(const Run& run, Vec2 origin) {
  std::size_t cycles = 0;
  for (const Drive& drive : run.drives) cycles += drive.cycles.size();
  std::vector<PackedLayer> layers;
  for (const Sketch::Layer& layer : run.backdrop.layers) {
    PackedLayer& packed = layers.emplace_back(PackedLayer{layer.name, layer.kind});
    packed.cycles.assign(std::max<std::size_t>(cycles, 1), PackedLayer::kHeld);
    packed.cycles[0] = pack_contents(layer.kind, layer.shapes, layer.heat, origin, 1);
  }
  return layers;
}

}  // namespace

std::vector<PackedLayer> pack_layers(const Run& run, const LayerLog& log, Vec2 origin,
                                     std::size_t budget) {
  std::vector<LayerSource> sources;
  for (const LayerLog::Layer& layer : log.layers())
    pack_cycles(run, origin, sources.emplace_back(LayerSource{&layer}));
  std::ranges::stable_sort(sources, {}, &LayerSource::size);

  std::vector<PackedLayer> layers = pack_backdrop(run, origin);
  for (const PackedLayer& layer : layers) budget -= std::min(budget, stored_size(layer));
  std::size_t left = sources.size();
  for (LayerSource& source : sources) {
    thin_layer(run, origin, budget / left--, source);
    budget -= std::min(budget, source.size);
    layers.push_back(std::move(source.packed));
  }
  return layers;
}

}  // namespace wayfield
