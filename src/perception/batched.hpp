#pragma once

#include <cstddef>
#include <span>

namespace wayfield {

/// Calls `visit(item)` for each in order, but reads four before it visits them. That speeds up
/// writes to places that depend on the items: where loads may not pass stores, as in many virtual
/// machines, each item would else wait for the last one's place.
template <class Item, class Visit>
[[gnu::always_inline]] inline void for_each_batched(std::span<const Item> items, Visit visit) {
  std::size_t i = 0;
  for (; i + 4 <= items.size(); i += 4) {
    const Item a = items[i];
    const Item b = items[i + 1];
    const Item c = items[i + 2];
    const Item d = items[i + 3];
    visit(a);
    visit(b);
    visit(c);
    visit(d);
  }
  for (; i < items.size(); ++i) visit(items[i]);
}

}  // namespace wayfield
