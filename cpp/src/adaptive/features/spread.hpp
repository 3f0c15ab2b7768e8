// A column's spread given Z.
#pragma once

#include "regression/design.hpp"
#include "regression/scores.hpp"

namespace bnpci::detail {

/// Regresses log(|residual| + offset) on Z, and along the fitted level unless that is null. Returns
/// the logarithm of the spread, or nothing if it is constant.
Buffer<float> fit_log_spread(const Intervals& residuals, const CurveBasis* along_level,
                             const Design& design);

void divide_by_spread(Intervals& residuals, const Buffer<float>& log_spread);

}  // namespace bnpci::detail
