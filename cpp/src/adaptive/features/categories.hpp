#pragma once

#include "adaptive/features/features.hpp"
#include "regression/design.hpp"

namespace bnpci::detail {

/// A feature for each category: whether the row is in it, less the chance of that given Z.
Features adjust_categories(const Groups& groups, const Design& design);

/// A copy that has its blocks, for work on some of the rows.
Features densified(const Features& features, const Counts& counts);

}  // namespace bnpci::detail
