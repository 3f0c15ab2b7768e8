#include "search/doubt/model_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "math/special.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The log likelihood ratio of correlations with this total variance, against none:
/// (x / 2) (1 - 1 / s) - (k / 2) log s, with s = 1 + rows variance / k, for a statistic x with k
/// degrees of freedom.
double log_ratio(const Association& seen, double rows, double variance) {
  const double spread = 1 + rows * variance / seen.freedom;
  return (seen.statistic * (1 - 1 / spread) - seen.freedom * std::log(spread)) / 2;
}

/// For each size of faint correlation, the log Bayes factor of a roughly sparse table against an
/// exactly sparse one.
struct FaintEffects {
  /// Either kind of table may give a pair an edge. Otherwise its partial correlation is faint in
  /// the one, and 0 in the other.
  void add(Association seen, double rows, double design_effect) {
    if (seen.freedom == 0 || seen.freedom > tuning::max_checked_freedom) return;
    seen.statistic /= design_effect;
    rows /= design_effect;
    const double edge =
        std::log(tuning::near_edge_odds) + log_ratio(seen, rows, tuning::coefficient_variance);
    for (std::size_t k = 0; k < log_factors.size(); ++k) {
      const double faint = log_ratio(seen, rows, std::pow(tuning::faint_correlations[k], 2));
      log_factors[k] += log_add(edge, faint) - log_add(edge, 0);
    }
  }

  std::array<double, tuning::faint_correlations.size()> log_factors{};
};

}  // namespace

// The directions rest on the pairs that are joined or share a neighbour, so those are the ones that
// count. Distant pairs are unrelated in any table.
double model_probability(const Columns& order, const Dag& dag, const Knowledge& knowledge,
                         const LocalScore& local) {
  const Dag neighbours = neighbours_in(dag);
  const Columns place = places_in(order);
  std::vector<FaintEffects> by_child(dag.size());
  for_tasks(dag.size(), dag.size() * tile_rows, [&](std::size_t child) {
    check_cancelled();
    const auto weigh = [&](std::size_t other, const Association& seen) {
      by_child[child].add(seen, local.total(), local.design_effect(child, other));
    };
    Columns apart;
    for (const std::size_t middle : neighbours[child]) {
      for (const std::size_t other : neighbours[middle]) {
        if (place[other] < place[child] && knowledge.allows(other, child) &&
            !contains(dag[child], other))
          apart.push_back(other);
      }
    }
    std::sort(apart.begin(), apart.end());
    apart.erase(std::unique(apart.begin(), apart.end()), apart.end());
    const AdditiveFit fit = local.fit(child, dag[child]);
    const std::vector<Association> left = local.associations(child, fit, apart);
    for (std::size_t i = 0; i < apart.size(); ++i) weigh(apart[i], left[i]);

    for (const std::size_t parent : dag[child]) {
      if (contains(knowledge.required(child), parent)) continue;
      Association seen =
          local.associations(child, local.fit(child, without(dag[child], parent)), {parent})[0];
      // A strong curve, or an effect on the spread, may have only a faint slope.
      seen.statistic = std::max(seen.statistic, 2 * local.gain(child, dag[child], parent));
      weigh(parent, seen);
    }
  });
  double log_factor = no_evidence;
  for (std::size_t k = 0; k < tuning::faint_correlations.size(); ++k) {
    double total = -std::log(tuning::faint_correlations.size());
    for (const FaintEffects& each : by_child) total += each.log_factors[k];
    log_factor = log_add(log_factor, total);
  }
  const auto edges = static_cast<double>(std::max<std::size_t>(edges_of(dag).size(), 1));
  const double prior = 1 / (1 + std::sqrt(edges) / tuning::model_prior_odds);
  return tuning::max_model_probability * posterior(-log_factor, prior);
}

bool is_far_from_sparse(const Columns& order, const Dag& dag, const Knowledge& knowledge,
                        const LocalScore& local) {
  return model_probability(order, dag, knowledge, local) < tuning::min_sparse_probability;
}

}  // namespace bnpci::detail
