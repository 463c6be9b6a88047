#include "report/layers.hpp"

#include <algorithm>

#include "report/packing.hpp"

namespace wayfield {
namespace {

/// A cloud thinner than this shows nothing, so whole cycles are dropped instead.
constexpr std::size_t kFewestPoints = 1000;

std::string pack_layer(const Sketch& sketch, const PackedLayer& packed, Vec2 origin) {
  for (const Sketch::Layer& layer : sketch.layers) {
    if (layer.name != packed.name || layer.kind != packed.kind) continue;
    if (layer.kind == Sketch::Kind::kHeat) return pack_heat(layer.heat, origin);
    if (layer.kind == Sketch::Kind::kPoints) {
      return pack_points(layer.shapes, origin, packed.point_stride);
    }
    return pack_shapes(layer.shapes, origin);
  }
  return {};
}

void pack_cycles(const Run& run, Vec2 origin, PackedLayer& layer) {
  layer.cycles.clear();
  for (const Drive& drive : run.drives) {
    for (std::size_t i = 0; i < drive.cycles.size(); ++i) {
      const bool kept = i % layer.cycle_stride == 0 || i + 1 == drive.cycles.size();
      layer.cycles.push_back(kept ? pack_layer(drive.cycles[i].sketch, layer, origin)
                                  : PackedLayer::kHeld);
    }
  }
}

/// As JSON strings, each with two quotes and a comma, and with backslashes doubled.
std::size_t stored_size(const PackedLayer& layer) {
  std::size_t size = 0;
  for (const std::string& text : layer.cycles) {
    size += text.size() + std::ranges::count(text, '\\') + 3;
  }
  return size;
}

struct LayerSource {
  PackedLayer packed;
  std::size_t most_points = 0;  ///< In one cycle.
  std::size_t size = 0;         ///< Stored whole.
};

std::vector<LayerSource> find_layers(const Run& run) {
  std::vector<LayerSource> sources;
  const auto note = [&](const Sketch::Layer& layer) {
    auto source = std::ranges::find_if(sources, [&](const LayerSource& known) {
      return known.packed.name == layer.name && known.packed.kind == layer.kind;
    });
    if (source == sources.end()) source = sources.insert(source, {{layer.name, layer.kind}});
    if (layer.kind != Sketch::Kind::kPoints) return;
    std::size_t points = 0;
    for (const Polyline& shape : layer.shapes) points += shape.size();
    source->most_points = std::max(source->most_points, points);
  };
  for (const Drive& drive : run.drives) {
    for (const Cycle& cycle : drive.cycles) std::ranges::for_each(cycle.sketch.layers, note);
  }
  return sources;
}

/// Thins points first, then cycles, until the layer fits or only the drives' ends are left.
void thin_layer(const Run& run, Vec2 origin, std::size_t share, LayerSource& source) {
  PackedLayer& layer = source.packed;
  const int most_point_stride = static_cast<int>(source.most_points / kFewestPoints);
  const int most_cycle_stride = static_cast<int>(layer.cycles.size());
  while (source.size > share && layer.cycle_stride < most_cycle_stride) {
    const double excess = static_cast<double>(source.size) / static_cast<double>(share + 1);
    const auto raise = [&](int& stride, int most) {
      stride = static_cast<int>(std::min<double>(std::floor(stride * excess) + 1.0, most));
    };
    if (layer.point_stride < most_point_stride) {
      raise(layer.point_stride, most_point_stride);
    } else {
      raise(layer.cycle_stride, most_cycle_stride);
    }
    pack_cycles(run, origin, layer);
    source.size = stored_size(layer);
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
    packed.cycles[0] = pack_layer(run.backdrop, packed, origin);
  }
  return layers;
}

}  // namespace

std::vector<PackedLayer> pack_layers(const Run& run, Vec2 origin, std::size_t budget) {
  std::vector<LayerSource> sources = find_layers(run);
  for (LayerSource& source : sources) {
    pack_cycles(run, origin, source.packed);
    source.size = stored_size(source.packed);
  }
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
