// How much a column's features resemble each other in related rows.
#pragma once

#include <vector>

#include "adaptive/features/features.hpp"
#include "data/row_dependence.hpp"

namespace bnpci::detail {

/// The value for `Features::row_correlations`. Pairs of related rows are of kinds: one for a shared
/// cluster, or one for each lag of a series. Each entry is a channel's correlation over a kind,
/// times the root of that kind's pairs a row. So 1 plus the dot product of two columns' entries is
/// the design effect, which multiplies the variance of a score (Bartlett, 1935; Moulton, 1986).
std::vector<std::vector<double>> row_correlations_of(const Features& features,
                                                     const RowDependence& row_dependence);

}  // namespace bnpci::detail
