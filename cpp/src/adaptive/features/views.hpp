// Functions of several columns in which a dependence can show that none has alone.
#pragma once

#include <optional>
#include <vector>

#include "adaptive/features/features.hpp"
#include "bnpci/column.hpp"
#include "regression/design.hpp"

namespace bnpci::detail {

/// For each numeric column that the others mostly explain, its least-squares residual on them.
std::vector<Buffer<double>> collinear_residuals(const std::vector<Column>& columns,
                                                const Counts& counts);

/// The combinations of the discrete columns as labels, unless they are too many for the rows.
std::optional<Buffer<double>> combinations(const std::vector<Column>& columns,
                                           const Counts& counts);

/// The products of the levels of each two columns, unless there would be more than `most`.
std::vector<Buffer<double>> level_products(const std::vector<const Features*>& columns,
                                           std::size_t most, std::size_t n);

/// The columns' levels times the inverse root of their correlations, as one channel. It pools many
/// slight effects.
Features whitened_levels(const std::vector<const Features*>& columns, const Design& design);

}  // namespace bnpci::detail
