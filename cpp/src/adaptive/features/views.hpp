// Functions of several columns in which a dependence can show that none has alone.
#pragma once

#include <optional>
#include <vector>

#include "adaptive/features/features.hpp"
#include "bnpci/column.hpp"
#include "regression/design.hpp"

namespace bnpci::detail {

/// For each numeric column that the others mostly explain, what they leave of it.
std::vector<Buffer<double>> gaps(const std::vector<Column>& columns, const Counts& counts);

/// The combinations of the discrete columns as labels, unless they are too many for the rows.
std::optional<Buffer<double>> combinations(const std::vector<Column>& columns,
                                           const Counts& counts);

/// The products of the levels of each two columns, unless there would be more than `most`.
std::vector<Buffer<double>> level_products(const std::vector<const Features*>& columns,
                                           std::size_t most, std::size_t n);

/// The columns' levels, made uncorrelated, as one channel. It pools many slight effects.
Features bundle(const std::vector<const Features*>& columns, const Design& design);

}  // namespace bnpci::detail
