#pragma once

#include "bnpci/column.hpp"
#include "regression/terms/groups.hpp"

namespace bnpci::detail {

/// Whether a numeric column differs between the values of a Z column, and as much between
/// neighbouring values as between any two. `codes` has those values in order.
bool acts_like_labels(const Groups& codes, const Column& column, const Counts& counts);

}  // namespace bnpci::detail
