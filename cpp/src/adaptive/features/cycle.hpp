// A regular cycle in a series, such as a week or a year.
#pragma once

#include <array>
#include <optional>

#include "adaptive/features/features.hpp"
#include "data/row_dependence.hpp"

namespace bnpci::detail {

/// The cosine and sine, by row, of a frequency that stands out from its neighbours in the spectrum
/// of a single series. Two series with one period agree or disagree for ever, whatever their
/// causes, so more rows never settle it. `features` must have its `row_correlations`.
std::optional<std::array<Buffer<double>, 2>> cycle_in(const Features& features,
                                                      const RowDependence& row_dependence);

}  // namespace bnpci::detail
