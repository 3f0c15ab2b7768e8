// Whether an additive fit leaves an interaction.
#pragma once

#include "regression/design.hpp"

namespace bnpci::detail {

/// Standard deviations by which products of Z's columns, and of the fitted values, explain the
/// residual. It is 0 if they explain too little to move a test's score.
double interaction_score(const double* response, const double* residual, const Design& design,
                         double design_effect);

}  // namespace bnpci::detail
