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

/// For each share of pairs that are faintly related, and each size of their correlations, the log
/// Bayes factor against an exactly sparse table.
struct FaintEffects {
  /// Any kind of table may give a pair an edge. Otherwise its partial correlation is faint or 0.
  void add(Association seen, double rows, double design_effect) {
    if (seen.freedom == 0 || seen.freedom > tuning::max_checked_freedom) return;
    seen.statistic /= design_effect;
    rows /= design_effect;
    const double edge =
        std::log(tuning::near_edge_odds) + log_ratio(seen, rows, tuning::coefficient_variance);
    for (std::size_t k = 0; k < tuning::faint_correlations.size(); ++k) {
      const double faint = log_ratio(seen, rows, std::pow(tuning::faint_correlations[k], 2));
      const double own = log_add(edge, faint) - log_add(edge, 0);
      for (std::size_t s = 0; s < log_factors.size(); ++s) {
        const double share = tuning::faint_shares[s];
        log_factors[s][k] += share == 1 ? own : log_add(std::log1p(-share), std::log(share) + own);
      }
    }
  }

  std::array<std::array<double, tuning::faint_correlations.size()>, tuning::faint_shares.size()>
      log_factors{};
};

/// Of all pairs together, for one of the shares.
double log_factor(const std::vector<FaintEffects>& parts, std::size_t share) {
  double mixed = no_evidence;
  for (std::size_t k = 0; k < tuning::faint_correlations.size(); ++k) {
    double total = -std::log(tuning::faint_correlations.size());
    for (const FaintEffects& each : parts) total += each.log_factors[share][k];
    mixed = log_add(mixed, total);
  }
  return mixed;
}

}  // namespace

// The directions rest on the pairs that are joined or share a neighbour, so those are the ones that
// count. Distant pairs are unrelated in any table.
ModelCheck check_model(const Columns& order, const Dag& dag, const Knowledge& knowledge,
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
  const std::size_t shares = tuning::faint_shares.size();
  const double rough = log_factor(by_child, shares - 1);
  double few_hidden = 0;  // that of no faint pairs, to which the other shares are added
  double weighted = no_evidence;
  for (std::size_t s = 0; s + 1 < shares; ++s) {
    const double own = log_factor(by_child, s);
    few_hidden = log_add(few_hidden, own);
    weighted = log_add(weighted, own + std::log(tuning::faint_shares[s]));
  }
  const auto edges = static_cast<double>(std::max<std::size_t>(edges_of(dag).size(), 1));
  const double prior = 1 / (1 + std::sqrt(edges) / tuning::model_prior_odds);
  return {tuning::max_model_probability * posterior(-rough, prior),
          tuning::max_model_probability * posterior(few_hidden - std::log(shares) - rough, prior),
          std::exp(weighted - few_hidden)};
}

bool is_far_from_sparse(const Columns& order, const Dag& dag, const Knowledge& knowledge,
                        const LocalScore& local) {
  return check_model(order, dag, knowledge, local).p_sparse < tuning::min_sparse_probability;
}

}  // namespace bnpci::detail
