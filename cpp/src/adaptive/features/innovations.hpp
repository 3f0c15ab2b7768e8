// What is new in each row, given the earlier rows of its series or the rest of its cluster.
#pragma once

#include "adaptive/features/features.hpp"
#include "data/row_dependence.hpp"

namespace bnpci::detail {

/// The smoothest features, filtered so that related rows are nearly uncorrelated, as generalised
/// least squares would. Their rows count nearly in full, but what whole clusters or slow cycles
/// share is all but lost. `features` must have its `row_correlations`.
Features innovations_of(const Features& features, const RowDependence& row_dependence);

}  // namespace bnpci::detail
