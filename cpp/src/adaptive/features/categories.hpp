#pragma once

#include "adaptive/features/features.hpp"
#include "regression/design.hpp"

namespace bnpci::detail {

/// A feature for each category: whether the row is in it, less the chance of that given Z.
Features adjust_categories(const Groups& groups, const Design& design);

}  // namespace bnpci::detail
