#include "search/doubt/half_samples.hpp"

#include <cmath>
#include <numeric>

#include "search/orders/order.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The share of the halves whose best graph by least squares has each arrow.
ByPair<double> arrow_shares(const CanonicalTable& table, const Knowledge& knowledge,
                            double log_odds) {
  const Rows rows = table.rows.thinned(tuning::exploring_rows);
  ByPair<double> shares(rows.columns());
  for (std::size_t number = 0; number < tuning::half_samples; ++number) {
    const Rows half = rows.half(number);
    if (std::accumulate(half.counts.begin(), half.counts.end(), 0.0) < tuning::min_half_rows)
      continue;
    const LocalScore local(half, table, log_odds);
    Families families(local, knowledge, local.blankets(), tuning::refining_candidates, true);
    // The two halves start from opposite orders, so that ties between directions cancel.
    Order order(families, Scoring::least_squares,
                random_order(families, number / 2, number % 2 == 1));
    order.climb();
    for (const auto& [cause, effect] : edges_of(order.dag()))
      shares(cause, effect) += 1.0 / tuning::half_samples;
  }
  return shares;
}

}  // namespace

void pool_with_half_samples(ByPair<double>& probabilities, const CanonicalTable& table,
                            const Knowledge& knowledge, double log_odds) {
  const ByPair<double> shares = arrow_shares(table, knowledge, log_odds);
  const auto weight = [&](std::size_t cause, std::size_t effect) {
    return std::sqrt((probabilities(cause, effect) + tuning::min_direction_probability) *
                     (shares(cause, effect) + tuning::min_half_sample_share));
  };
  for (std::size_t a = 0; a < shares.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (!knowledge.allows(a, b) || !knowledge.allows(b, a)) continue;
      const double p_edge = probabilities(a, b) + probabilities(b, a);
      const double share = weight(a, b) / (weight(a, b) + weight(b, a));
      probabilities(a, b) = p_edge * share;
      probabilities(b, a) = p_edge * (1 - share);
    }
  }
}

}  // namespace bnpci::detail
