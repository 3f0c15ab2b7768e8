#include "regression/network/blend.hpp"

#include <algorithm>

#include "regression/network/ensemble.hpp"
#include "regression/tuning.hpp"

namespace bnpci::detail {

bool blend_with_networks(Fit& fit, const Fit& start, const Design& design) {
  const EnsembleFit networks = fit_ensemble(start.residual, design);
  const double rows = design.counts().total();
  // The least-squares weight, with each fit's errors as they would be on unseen rows.
  const auto flattery = [=](const Fit& of) {
    return 1 - std::min(of.absorbed, (rows + of.parameters) / 2) / rows;
  };
  const double own_flattery = flattery(fit);
  double along = 0;
  double squares = 0;
  for (std::size_t i = 0; i < networks.sample.size(); ++i) {
    const double error = fit.residual[networks.sample[i]] / own_flattery;
    const double gain = error - networks.unseen_errors[i] / flattery(start);
    along += error * gain;
    squares += gain * gain;
  }
  const double weight = std::min(tuning::network_favour * along / squares, 1.0);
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
