// Turns a column into features whose mean is 0 at every value of Z. If X and Y are independent
// given Z, then a feature of one is uncorrelated with a feature of the other in every cell of Z.
#pragma once

#include "adaptive/features/features.hpp"
#include "bnpci/column.hpp"
#include "regression/design.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// The column must not be constant.
Features adjust(const Column& column, const Design& design, bool contrasts);

}  // namespace bnpci::detail
