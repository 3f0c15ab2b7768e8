#include "search/confirm/separation.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The common neighbours of a pair that its test was not given.
Columns implied_colliders(const Dag& dag, const Query& query) {
  Columns found;
  for (std::size_t c = 0; c < dag.size(); ++c) {
    if (joins(dag, c, query.x) && joins(dag, c, query.y) && !contains(query.z, c))
      found.push_back(c);
  }
  return found;
}

/// Of the empty set and those on a backward path from the parents of both ends, the one that leaves
/// least squares the least to gain from the edge. It is empty if that is still much.
std::optional<Query> likeliest_separation(const Dag& dag, Arrow edge, const LocalScore& local) {
  const auto gain = [&](const Columns& given) {
    const auto found = local.propose(edge.effect, local.fit(edge.effect, given), {edge.cause});
    return found.empty() ? std::numeric_limits<double>::infinity() : found[0].promise;
  };
  Columns given = union_of(without(dag[edge.effect], edge.cause), dag[edge.cause]);
  Query best{edge.cause, edge.effect, {}};
  if (implied_colliders(dag, best).empty()) return std::nullopt;
  double least = gain({});
  for (double last = gain(given); given.size() > 1;) {
    Columns smaller;
    for (const std::size_t column : given) {
      const double own = gain(without(given, column));
      if (own >= last) continue;
      last = own;
      smaller = without(given, column);
    }
    if (smaller.empty()) break;
    given = std::move(smaller);
    if (last >= least || given.size() > max_z_columns) continue;
    least = last;
    best.z = given;
  }
  return least < 0 ? std::optional(best) : std::nullopt;
}

/// The best order near this one that agrees with the test, if the knowledge allows any.
std::optional<Order> agreeing_with(const Query& query, Order order) {
  const Columns colliders = implied_colliders(order.dag(), query);
  if (colliders.empty()) return std::nullopt;
  std::vector<Arrow> arrows{{query.x, query.y}, {query.y, query.x}};
  for (const std::size_t collider : colliders) {
    for (const std::size_t end : {query.x, query.y}) arrows.push_back({collider, end});
  }
  order.forbid(arrows);
  for (const std::size_t collider : colliders) {
    for (const std::size_t end : {query.x, query.y}) {
      if (order.precedes(end, collider)) continue;
      std::optional<Order> turned = order.reversed({collider, end});
      if (!turned) return std::nullopt;
      order = std::move(*turned);
    }
  }
  const Dag dag = order.dag();
  const auto collides = [&](std::size_t c) {
    return contains(dag[c], query.x) && contains(dag[c], query.y);
  };
  if (!std::any_of(colliders.begin(), colliders.end(), collides)) return std::nullopt;
  return order;
}

}  // namespace

std::vector<Query> separated_edges(const Dag& dag, const Families& families, Tests& tests) {
  const std::vector<Arrow> edges = edges_of(dag);
  std::vector<std::optional<Query>> likeliest(edges.size());
  for_tasks(edges.size(), edges.size() * tile_rows, [&](std::size_t i) {
    if (!contains(families.knowledge().required(edges[i].effect), edges[i].cause))
      likeliest[i] = likeliest_separation(dag, edges[i], families.local());
  });
  std::vector<Query> queries;
  for (const std::optional<Query>& query : likeliest) {
    if (query) queries.push_back(*query);
  }
  const std::vector<bool> separated = tests.separate(queries);
  std::vector<Query> found;
  const auto evidence = [&](std::size_t i) { return tests[queries[i]].log_bf10; };
  for (const std::size_t i : sorted_by(first_columns(queries.size()), evidence)) {
    if (separated[i]) found.push_back(queries[i]);
  }
  return found;
}

std::vector<Query> remove_separated_edges(Order& order, const Families& families, Tests& tests) {
  Dag dag = order.dag();
  std::vector<Query> accepted;
  for (const Query& query : separated_edges(dag, families, tests)) {
    if (!joins(dag, query.x, query.y) || families.exhausted()) continue;
    std::optional<Order> rival = agreeing_with(query, order);
    if (!rival || edges_of(rival->dag()).size() >= edges_of(dag).size()) continue;
    order = std::move(*rival);
    dag = order.dag();
    accepted.push_back(query);
  }
  return accepted;
}

}  // namespace bnpci::detail
