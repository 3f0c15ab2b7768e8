// One small network for a column's level and spread. `layers.hpp` has its form.
#pragma once

#include "regression/design.hpp"
#include "regression/fit.hpp"
#include "regression/scores.hpp"

namespace bnpci::detail {

/// By row.
struct NetworkFit {
  Buffer<double> residual;
  Buffer<float> log_spread;  ///< empty for a response of two values
};

/// A response that is not `binary` is standardised. The likelihood is divided by `design_effect`.
NetworkFit fit_network(const Intervals& response, bool binary, const Fit& additive,
                       double design_effect, const Design& design);

}  // namespace bnpci::detail
