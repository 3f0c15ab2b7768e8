#include "search/search.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "search/confirm/separation.hpp"
#include "search/doubt/directions.hpp"
#include "search/doubt/half_samples.hpp"
#include "search/doubt/lags.hpp"
#include "search/doubt/model_check.hpp"
#include "search/hidden/double_colliders.hpp"
#include "search/hidden/hidden_causes.hpp"
#include "search/orders/rivals.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// Candidate parents: the Markov blanket and the parents found earlier, made symmetric.
Dag likely_parents(Dag blankets, const Dag& earlier) {
  for (const auto& [parent, child] : edges_of(earlier)) blankets[child].push_back(parent);
  // A hub has room for only some of its neighbours. Its causes are in each other's blankets too.
  const Dag own = blankets;
  const auto fewer_neighbours = [&](std::size_t column) {
    return -static_cast<double>(own[column].size());
  };
  for (const std::size_t column : sorted_by(first_columns(own.size()), fewer_neighbours)) {
    for (const std::size_t other : own[column]) blankets[other].push_back(column);
  }
  return blankets;
}

/// The best order that least squares finds from random ones.
Columns starting_order(Families& families) {
  const std::size_t size = families.local().columns();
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

/// The best order from that start, and from random ones while they cost little.
Order explore(Families& families, const std::function<void(const Order&)>& show) {
  const Order start(families, Scoring::likelihood, starting_order(families));
  show(start);
  Order best = improve(start, families, show);
  if (!families.knowledge().leaves_a_direction_open()) return best;
  for (std::size_t again = 0; again < tuning::max_restarts && families.work() < tuning::spare_work;
       ++again) {
    Order other =
        improve({families, Scoring::likelihood, random_order(families, tuning::starts + again)},
                families, [](const Order&) {});
    if (other.score() > best.score() + tuning::min_gain) best = std::move(other);
  }
  return best;
}

std::vector<Arrow> settled_arrows(const SearchResult& found) {
  std::vector<Arrow> arrows = edges_of(found.dag);
  const auto is_open = [&](Arrow edge) {
    return 1 - found.probabilities(edge.cause, edge.effect) > tuning::max_frozen_doubt;
  };
  arrows.erase(std::remove_if(arrows.begin(), arrows.end(), is_open), arrows.end());
  return arrows;
}

/// Arrows that hold every column in its place.
std::vector<Arrow> chain_of(const Columns& order) {
  std::vector<Arrow> arrows;
  for (std::size_t place = 1; place < order.size(); ++place)
    arrows.push_back({order[place - 1], order[place]});
  return arrows;
}

/// A stage that could turn no arrow says only which pairs are joined. Each edge's probability is
/// shared between its directions as it was before, or evenly if it was unlikely then.
void share_as_before(ByPair<double>& now, const ByPair<double>& before,
                     const Knowledge& knowledge) {
  for (std::size_t a = 0; a < now.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const auto weight = [&](std::size_t cause, std::size_t effect) {
        const double unlikely = 1 - before(a, b) - before(b, a);
        return knowledge.allows(cause, effect) ? before(cause, effect) + unlikely / 2 + 1e-12 : 0;
      };
      const double each = (now(a, b) + now(b, a)) / (weight(a, b) + weight(b, a) + 1e-300);
      now(a, b) = each * weight(a, b);
      now(b, a) = each * weight(b, a);
    }
  }
}

bool is_capped(const SearchResult& found, const LocalScore& local, const Knowledge& knowledge) {
  const Dag& dag = found.dag;
  Columns earlier;
  for (const std::size_t child : found.order) {
    if (dag[child].size() >= knowledge.most_parents()) {
      for (const Candidate& each : local.propose(child, local.fit(child, dag[child]), earlier)) {
        if (each.score > 0 && knowledge.allows(each.parent, child) &&
            !contains(dag[child], each.parent))
          return true;
      }
    }
    earlier.push_back(child);
  }
  return false;
}

void add_doubt(SearchResult& found, const ModelCheck& check, bool hidden,
               const Knowledge& knowledge, const LocalScore& local) {
  found.p_model = hidden ? check.p_sparse_or_hidden : check.p_sparse;
  const Signs signs(found.order, found.dag, local);
  doubt_directions(found.probabilities, *found.p_model, found.order, found.dag, knowledge, signs);
  if (hidden) doubt_given_directions(found, knowledge, signs);
}

}  // namespace

SearchResult search_orders(const CanonicalTable& table, const Knowledge& knowledge, Tests& tests,
                           const SearchOptions& options,
                           const std::function<void(const SearchResult&)>& report) {
  const auto show = [&](const Order& order) {
    report({order.sequence(), order.dag(), ByPair<double>(), false, false});
  };
  // Many rows are explored on a sample. What that leaves beyond doubt is kept for the second stage.
  SearchResult found;
  bool keeps_order = false;
  double work = 0;
  for (bool exploring = true;; exploring = false) {
    const Rows sample = exploring ? table.rows.thinned(tuning::exploring_rows) : Rows();
    const LocalScore local(exploring ? sample : table.rows, table, -tests.cutoff());
    // More rows can show that the table is far from sparse, where a sample did not.
    keeps_order = keeps_order || (work > tuning::ample_work &&
                                  is_far_from_sparse(found.order, found.dag, knowledge, local));
    Knowledge known =
        knowledge.with_order_of(keeps_order ? chain_of(found.order) : settled_arrows(found));
    Families families(local, known, likely_parents(local.blankets(), found.dag),
                      exploring ? tuning::exploring_candidates : tuning::refining_candidates,
                      options.bounded);
    if (keeps_order) families.economise();
    Order best = exploring ? explore(families, show)
                           : improve({families, Scoring::likelihood, found.order, found.forbidden},
                                     families, show);
    for (int round = 0; round < tuning::max_separation_rounds && !families.economising(); ++round) {
      const std::vector<Query> more = remove_separated_edges(best, families, tests);
      if (more.empty()) break;
      found.separations.insert(found.separations.end(), more.begin(), more.end());
      best = improve(best, families, show);
    }
    const std::vector<Arrow> into_colliders =
        options.hidden ? face_double_colliders(best, families, knowledge, tests)
                       : std::vector<Arrow>();
    known = known.with_order_of(into_colliders);
    ByPair<double> probabilities = arrow_probabilities(best, families);
    if (keeps_order) share_as_before(probabilities, found.probabilities, knowledge);
    found = {best.sequence(),      best.dag(),        std::move(probabilities), false,
             families.exhausted(), found.separations, best.forbidden()};
    keeps_order = families.economising();
    work = families.work();
    if (exploring && table.rows.size() > tuning::exploring_rows && !found.exhausted) continue;

    found.capped = is_capped(found, local, knowledge);
    if (table.roles.any())
      doubt_lagged_links(found.probabilities, found.dag, table.roles, knowledge, local);
    if (table.roles.any() && !knowledge.leaves_a_direction_open()) return found;
    const ModelCheck check = check_model(found.order, found.dag, knowledge, local);
    const auto confounded = [&] {
      return with_hidden_causes(found, double_colliders(found.dag, families, knowledge, tests),
                                check.faint_share * check.p_sparse_or_hidden, knowledge, local);
    };
    if (options.hidden) {
      found = confounded();
      pool_with_half_samples(found.probabilities, table, knowledge.with_order_of(into_colliders),
                             -tests.cutoff());
    } else if (!table.roles.any()) {
      found.suspect = suspect_edges(found.dag, confounded());
    }
    add_doubt(found, check, options.hidden, knowledge, local);
    return found;
  }
}

}  // namespace bnpci::detail
