// Imputation of missing values, so that all graphs are scored on the same rows.
#pragma once

#include "search/canonical_table.hpp"

namespace bnpci::detail {

/// Validates the caller's table and puts it in canonical form. Missing values are filled by
/// predictive mean matching (Little, 1988), and a column with no values becomes constant.
CanonicalTable complete_table(const std::vector<Column>& table, const Options& options);

}  // namespace bnpci::detail
