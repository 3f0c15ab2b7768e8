#include "regression/network/stacking.hpp"

#include <algorithm>
#include <cmath>

#include "regression/network/ensemble.hpp"
#include "regression/tuning.hpp"

namespace bnpci::detail {
namespace {

/// Sums of products of the terms' errors and of what the networks would gain on them.
struct Comparison {
  double along = 0;
  double gains = 0;
  double errors = 0;
};

}  // namespace

bool stack_with_networks(Fit& fit, const Fit& start, const Design& design) {
  const double rows = design.counts().total();
  // The least-squares weight, with each fit's errors as they would be on unseen rows.
  const auto flattery = [=](const Fit& of) {
    return 1 - std::min(of.absorbed, (rows + of.parameters) / 2) / rows;
  };
  const double own_flattery = flattery(fit);
  const double start_flattery = flattery(start);
  const auto compare = [&](const EnsembleFit& networks, std::size_t count) {
    Comparison sums;
    for (std::size_t i = 0; i < count; ++i) {
      const double error = fit.residual[networks.sample[i]] / own_flattery;
      const double gain = error - networks.unseen_errors[i] / start_flattery;
      sums.along += error * gain;
      sums.gains += gain * gain;
      sums.errors += error * error;
    }
    return sums;
  };
  const auto trained = fit_ensemble(start.residual, design, [&](const auto& first, auto count) {
    const Comparison sums = compare(first, count);
    const double gain = rows * sums.along * std::abs(sums.along) / (sums.gains * sums.errors);
    return gain > tuning::promising_share * negligible_gain(rows);
  });
  if (!trained) return false;
  const EnsembleFit& networks = *trained;
  const Comparison sums = compare(networks, networks.sample.size());
  const double weight = std::min(tuning::network_favour * sums.along / sums.gains, 1.0);
  if (!(weight > 0)) return false;

  for_rows(fit.residual.size(), [=, own = fit.residual.data(), theirs = networks.residual.data()](
                                    std::size_t i) { own[i] += weight * (theirs[i] - own[i]); });
  // The less the networks add, the less sign there is of an effect that only they can see.
  const double roughness = tuning::network_roughness * static_cast<double>(design.axes().size()) *
                           networks.parameters * weight;
  fit.parameters += weight * (start.parameters + networks.parameters - fit.parameters);
  fit.absorbed += weight * (start.absorbed + networks.parameters - fit.absorbed);
  fit.roughness += weight * (roughness - fit.roughness);
  return true;
}

}  // namespace bnpci::detail
