// Stand-ins for missing values, so that all graphs are scored on the same rows.
#pragma once

#include "search/rows.hpp"

namespace bnpci::detail {

/// Gives each gap the value of a row with a like prediction from other columns (Little, 1988).
/// A column with no values becomes constant.
void fill_gaps(Rows& rows);

}  // namespace bnpci::detail
