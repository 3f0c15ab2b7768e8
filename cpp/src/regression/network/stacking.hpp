#pragma once

#include "regression/design.hpp"
#include "regression/fit.hpp"

namespace bnpci::detail {

/// Fits networks to the residual of `start`, and moves `fit` toward theirs as far as they predict
/// unseen rows better: stacking (Wolpert, 1992). Returns whether it moved. `fit.squares` is then
/// out of date.
bool stack_with_networks(Fit& fit, const Fit& start, const Design& design);

}  // namespace bnpci::detail
