// The functions of bnpci.hpp that need no data.
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "adaptive/effect/estimate.hpp"
#include "bnpci/bnpci.hpp"
#include "data/validate.hpp"

namespace bnpci {

double posterior(double log_bf10, double prior) {
  detail::validate_prior(prior);
  if (std::isnan(log_bf10)) throw std::invalid_argument("log_bf10 must not be NaN");
  if (log_bf10 == 0) return prior;
  const double log_odds = log_bf10 + (std::log(prior) - std::log1p(-prior));
  const double smaller_odds = std::exp(-std::abs(log_odds));
  return (log_odds < 0 ? smaller_odds : 1) / (1 + smaller_odds);
}

double p_negligible(const Estimate& strength, double p_independent, double bound) {
  if (!(bound > 0 && bound < 1)) {
    throw std::invalid_argument("bound must be strictly between 0 and 1, got " +
                                std::to_string(bound));
  }
  return p_independent + (1 - p_independent) * detail::probability_below(strength, bound);
}

double estimate_prior(const std::vector<double>& log_bf10) {
  // The mixture's likelihood is highest where the share is the mean posterior (Efron, 2010,
  // chapter 5). Half a test of each kind keeps it off 0 and 1, and near a half if tests are few.
  const auto excess = [&](double share) {
    double total = 0.5 - share;
    for (const double each : log_bf10) total += posterior(each, share) - share;
    return total;
  };
  double low = 0;
  double high = 1;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    (excess(middle) > 0 ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace bnpci
