#include "search/orders/equivalence.hpp"

#include <algorithm>
#include <iterator>
#include <vector>

namespace bnpci::detail {

// Only an edge whose ends have the same other parents can be reversed, and equivalent graphs are
// joined by such reversals (Chickering, 1995). So the edges that stand in the way go first.
std::optional<Changes> reverse_within_class(const Dag& dag, Arrow edge,
                                            const Knowledge& knowledge) {
  Changes changes;
  const auto parents = [&](std::size_t column) -> const Columns& {
    const auto changed = changes.find(column);
    return changed == changes.end() ? dag[column] : changed->second;
  };
  const auto only_of = [&](std::size_t column, std::size_t other) {
    Columns extra;
    std::set_difference(parents(column).begin(), parents(column).end(), parents(other).begin(),
                        parents(other).end(), std::back_inserter(extra));
    return without(std::move(extra), other);
  };
  const auto latest = [&](const Columns& among) {
    return *std::find_if(among.begin(), among.end(), [&](std::size_t column) {
      return std::none_of(among.begin(), among.end(),
                          [&](std::size_t other) { return contains(parents(other), column); });
    });
  };
  std::size_t steps = dag.size() * dag.size() * 4;  // a bound that no known graph reaches
  for (std::vector<Arrow> waiting{edge}; !waiting.empty();) {
    const auto [cause, effect] = waiting.back();
    if (!contains(parents(effect), cause)) {
      waiting.pop_back();
      continue;
    }
    if (--steps == 0 || !knowledge.allows(effect, cause)) return std::nullopt;
    if (const Columns extra = only_of(effect, cause); !extra.empty()) {
      const auto is_shielded = [&, from = cause](std::size_t c) {
        return contains(parents(c), from);
      };
      if (!std::all_of(extra.begin(), extra.end(), is_shielded)) return std::nullopt;
      waiting.push_back({latest(extra), effect});
    } else if (const Columns upstream = only_of(cause, effect); !upstream.empty()) {
      waiting.push_back({latest(upstream), cause});
    } else {
      Columns fewer = without(parents(effect), cause);
      Columns more = with(parents(cause), effect);
      changes[effect] = std::move(fewer);
      changes[cause] = std::move(more);
    }
  }
  return changes;
}

}  // namespace bnpci::detail
