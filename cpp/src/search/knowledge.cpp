#include "search/knowledge.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "runtime/tasks.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {

Knowledge::Knowledge(const SearchOptions& options, const Columns& positions, const ColumnName& name)
    : banned_(positions.size()),
      precedes_(positions.size()),
      required_(positions.size()),
      is_exogenous_(positions.size()),
      most_parents_(std::min(options.max_given.value_or(max_z_columns), tuning::max_parents - 1) +
                    1) {
  const std::size_t size = positions.size();
  const auto column = [size, places = places_in(positions)](std::size_t position) {
    if (position < size) return places[position];
    throw std::invalid_argument("knowledge names column " + std::to_string(position) + " of " +
                                std::to_string(size));
  };
  for (const auto& [cause, effect] : options.forbidden) banned_(column(cause), column(effect)) = 1;
  for (const std::size_t position : options.exogenous) {
    is_exogenous_[column(position)] = true;
    for (std::size_t other = 0; other < size; ++other) banned_(other, column(position)) = 1;
  }
  Columns earlier;
  for (const Columns& tier : options.tiers) {
    for (const std::size_t position : tier) {
      if (contains(earlier, position))
        throw std::invalid_argument("tiers must not repeat a column, got " + name(position) +
                                    " twice");
      for (const std::size_t before : earlier) precedes_(column(before), column(position)) = 1;
    }
    earlier.insert(earlier.end(), tier.begin(), tier.end());
  }
  for (const auto& [cause, effect] : options.required) {
    if (cause == effect || allows(column(cause), column(effect))) continue;
    throw std::invalid_argument("the edge from " + name(cause) + " to " + name(effect) +
                                " is required, but it is forbidden, enters an exogenous column or "
                                "goes back through the tiers");
  }
  for (const auto& [cause, effect] : options.required) {
    precedes_(column(cause), column(effect)) = 1;
    Columns& parents = required_[column(effect)];
    parents = with(without(parents, column(cause)), column(cause));
  }
  // An exogenous column can come first, unless the tiers put it later.
  for (const std::size_t position : options.exogenous) {
    const bool is_later = !options.tiers.empty() && contains(earlier, position) &&
                          !contains(options.tiers.front(), position);
    for (std::size_t other = 0; other < size && !is_later; ++other) {
      if (!is_exogenous_[column(other)]) precedes_(column(position), column(other)) = 1;
    }
  }
  close();
  std::string on_cycles;
  for (std::size_t position = 0; position < size; ++position) {
    if (precedes(column(position), column(position)))
      on_cycles += (on_cycles.empty() ? "" : ", ") + name(position);
  }
  if (on_cycles.empty()) return;
  throw std::invalid_argument(
      "required edges must not form a cycle, alone or with the tiers, got one through " +
      on_cycles);
}

bool Knowledge::leaves_a_direction_open() const {
  for (std::size_t a = 0; a < banned_.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (allows(a, b) && allows(b, a)) return true;
    }
  }
  return false;
}

void Knowledge::close() {
  const std::size_t size = precedes_.size();
  for (std::size_t middle = 0; middle < size; ++middle) {
    check_cancelled();
    for (std::size_t a = 0; a < size; ++a) {
      if (!precedes(a, middle)) continue;
      std::transform(&precedes_(a, 0), &precedes_(a, 0) + size, &precedes_(middle, 0),
                     &precedes_(a, 0),
                     [](char own, char on) { return static_cast<char>(own != 0 || on != 0); });
    }
  }
}

Knowledge Knowledge::with_order_of(const std::vector<Arrow>& arrows) const {
  Knowledge more = *this;
  for (const auto& [cause, effect] : arrows) more.precedes_(cause, effect) = 1;
  if (!arrows.empty()) more.close();
  return more;
}

Columns Knowledge::arrange(const Columns& preferred, const Dag& dag) const {
  const std::size_t size = preferred.size();
  ByPair<char> before = precedes_;
  for (std::size_t child = 0; child < dag.size(); ++child) {
    for (const std::size_t parent : dag[child]) before(parent, child) = 1;
  }
  Columns waiting(size);
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = 0; b < size; ++b) waiting[b] += before(a, b) != 0 ? 1 : 0;
  }
  Columns order;
  for (Columns left = preferred; !left.empty();) {
    const auto next =
        std::find_if(left.begin(), left.end(), [&](auto c) { return waiting[c] == 0; });
    if (next == left.end()) return {};
    order.push_back(*next);
    left.erase(next);
    for (const std::size_t b : left) waiting[b] -= before(order.back(), b) != 0 ? 1 : 0;
  }
  return order;
}

}  // namespace bnpci::detail
