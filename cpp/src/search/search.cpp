#include "search/search.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "math/scramble.hpp"
#include "search/likelihood/likelihood.hpp"
#include "search/rivals.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// Gives each column the scale on which its neighbours predict it best.
void choose_scales(Basis& basis, const Dag& neighbours) {
  for (std::size_t c = 0; c < basis.columns(); ++c) {
    const Encoded& column = basis[c];
    if (column.scales.size() < 2) continue;
    check_cancelled();
    const bool measured = column.kind == Encoded::Kind::measured;
    const auto score = [&](const Columns& parents, std::size_t scale) {
      const AdditiveFit fit = fit_additive(basis, c, parents, scale);
      return measured ? measured_gain(basis, c, fit) - fit.cost : fit.score();
    };
    // The raw scale is judged against the best estimate of its margin.
    basis.limit_jacobian(c, (score({}, 0) - score({}, 1)) / basis.total());
    if (score(neighbours[c], 1) + basis.total() * column.log_jacobian > score(neighbours[c], 0))
      basis.swap_scales(c);
  }
}

/// Chooses the scales too. Each column gets its blanket, its `known` parents, and then those whose
/// it is.
Dag likely_parents(Basis& basis, const Dag& known) {
  const std::size_t size = basis.columns();
  // Normal scores first, since outliers could hide the neighbours.
  for (std::size_t c = 0; c < size; ++c) {
    if (basis[c].scales.size() == 2) basis.swap_scales(c);
  }
  Dag near(size);
  for_tasks(size, size * size * tile_rows,
            [&](std::size_t c) { near[c] = find_blanket(basis, c, tuning::max_parents); });
  choose_scales(basis, near);
  for (const auto& [parent, child] : edges_of(known)) near[child].push_back(parent);
  for (const auto& [other, c] : edges_of(near)) near[other].push_back(c);
  return near;
}

Columns random_order(const Families& families, std::size_t seed) {
  const auto key = [=](std::size_t column) { return scramble(scramble(seed) + column); };
  return families.knowledge().arrange(sorted_by(first_columns(families.basis().columns()), key));
}

/// The best order that least squares finds from random ones.
Columns starting_order(Families& families) {
  const std::size_t size = families.basis().columns();
  std::vector<Columns> orders(tuning::starts);
  std::vector<double> scores(orders.size());
  for_tasks(orders.size(), size * size * tile_rows, [&](std::size_t start) {
    Order order(families, Scoring::least_squares, random_order(families, start));
    order.climb();
    orders[start] = order.sequence();
    scores[start] = order.score();
  });
  return orders[static_cast<std::size_t>(std::max_element(scores.begin(), scores.end()) -
                                         scores.begin())];
}

std::vector<Arrow> beyond_doubt(const Found& found) {
  std::vector<Arrow> arrows = edges_of(found.dag);
  const auto is_open = [&](Arrow edge) {
    return 1 - found.probabilities(edge.cause, edge.effect) > tuning::max_frozen_doubt;
  };
  arrows.erase(std::remove_if(arrows.begin(), arrows.end(), is_open), arrows.end());
  return arrows;
}

bool is_capped(const Found& found, const Basis& basis, const Knowledge& knowledge) {
  const Dag& dag = found.dag;
  Columns earlier;
  for (const std::size_t child : found.order) {
    if (dag[child].size() >= knowledge.most_parents()) {
      for (const Candidate& each :
           propose(basis, child, fit_additive(basis, child, dag[child]), earlier)) {
        if (each.score > 0 && knowledge.allows(each.parent, child) &&
            !contains(dag[child], each.parent))
          return true;
      }
    }
    earlier.push_back(child);
  }
  return false;
}

}  // namespace

Found search_orders(const CanonicalTable& table, const Knowledge& knowledge, double log_odds,
                    bool bounded, const std::function<void(const Found&)>& report) {
  const auto show = [&](const Order& order) {
    report({order.sequence(), order.dag(), ByPair<double>(), false, false});
  };
  const auto search = [&](const Rows& rows, const Knowledge& known, const Found& earlier,
                          std::size_t breadth) {
    Basis basis(rows, table.inflation, log_odds);
    Families families(basis, known, likely_parents(basis, earlier.dag), breadth, bounded);
    const Order start(families, Scoring::likelihood,
                      earlier.order.empty() ? starting_order(families) : earlier.order);
    if (earlier.order.empty()) show(start);
    Order best = improve(start, families, show);
    for (std::size_t again = 0; earlier.order.empty() && again < tuning::max_restarts &&
                                families.work() < tuning::spare_work;
         ++again) {
      Order other =
          improve({families, Scoring::likelihood, random_order(families, tuning::starts + again)},
                  families, [](const Order&) {});
      if (other.score() > best.score() + tuning::min_gain) best = std::move(other);
    }
    Found found{best.sequence(), best.dag(), arrow_probabilities(best, families), false,
                families.exhausted()};
    found.capped = is_capped(found, basis, knowledge);
    return found;
  };
  Found found = search(table.rows.thinned(tuning::exploring_rows), knowledge, Found(),
                       tuning::exploring_candidates);
  if (table.rows.size() <= tuning::exploring_rows || found.exhausted) return found;
  return search(table.rows, knowledge.with_order_of(beyond_doubt(found)), found,
                tuning::refining_candidates);
}

}  // namespace bnpci::detail
