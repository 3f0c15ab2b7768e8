#include "search/hidden/double_colliders.hpp"

#include <algorithm>
#include <utility>

#include "search/confirm/separation.hpp"

namespace bnpci::detail {

std::vector<DoubleCollider> double_colliders(const Dag& dag, const Families& families,
                                             const Knowledge& knowledge, Tests& tests) {
  std::vector<DoubleCollider> found;
  if (families.economising()) return found;
  const Dag neighbours = neighbours_in(dag);
  const auto has_one_triangle = [&](std::size_t a, std::size_t b) {
    return common_neighbours(neighbours, a, b).size() == 1;
  };
  for (const Query& query : separated_edges(dag, families, tests)) {
    if (!has_one_triangle(query.x, query.y)) continue;
    const std::size_t middle = common_neighbours(neighbours, query.x, query.y)[0];
    if (!has_one_triangle(query.x, middle) || !has_one_triangle(middle, query.y)) continue;
    const Columns& parents = dag[query.y];
    const auto is_apart = [&](std::size_t d) { return d != middle && !joins(dag, d, middle); };
    const bool is_collider =
        !knowledge.allows(query.y, middle) || std::any_of(parents.begin(), parents.end(), is_apart);
    if (is_collider && contains(parents, middle) && !contains(query.z, middle) &&
        !knowledge.vouches_for(middle, query.y))
      found.push_back({query, middle});
  }
  return found;
}

std::vector<Arrow> face_double_colliders(Order& order, const Families& families,
                                         const Knowledge& knowledge, Tests& tests) {
  for (const auto& [separation, middle] :
       double_colliders(order.dag(), families, knowledge, tests)) {
    if (order.precedes(separation.x, middle)) continue;
    std::optional<Order> turned = order.reversed({middle, separation.x});
    if (!turned) continue;
    const Dag before = order.dag();
    const std::vector<Arrow> edges = edges_of(turned->dag());
    const auto is_old = [&](Arrow edge) { return joins(before, edge.cause, edge.effect); };
    if (edges.size() == edges_of(before).size() && std::all_of(edges.begin(), edges.end(), is_old))
      order = std::move(*turned);
  }
  const Dag dag = order.dag();
  std::vector<Arrow> arrows;
  for (const auto& [separation, middle] : double_colliders(dag, families, knowledge, tests)) {
    if (contains(dag[middle], separation.x)) arrows.push_back({separation.x, middle});
    for (const std::size_t parent : dag[separation.y]) arrows.push_back({parent, separation.y});
  }
  return arrows;
}

}  // namespace bnpci::detail
