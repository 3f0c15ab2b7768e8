// Rows that are copies of others, as a join or a bootstrap makes them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "bnpci/column.hpp"
#include "data/counts.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// Whether a column has enough ties for copies to be possible. It is much quicker than a sort.
bool may_have_copies(const Column& column);

/// Whether enough rows are equal in all the columns. It too is quicker than sorting them.
bool has_equal_rows(const std::vector<Column>& columns);

/// A column's values as their ranks among its distinct values.
struct DenseRanks {
  static constexpr std::uint32_t missing = ~std::uint32_t{0};

  /// Rows may have a count of 0 here, and are then like missing values.
  DenseRanks(const Column& column, const Counts& counts);

  Buffer<std::uint32_t> step;  ///< by row
  std::vector<double> share;   ///< of the rows, by step
  bool ordered;
  /// Whether the values are many and unevenly spaced, as those of a measurement are. Where ties
  /// come from rounding or counting, most spacings are like the next.
  bool irregular = false;
};

/// Complete rows that are equal in some columns, where those are too fine-grained for chance.
struct Copies {
  std::vector<std::uint32_t> originals;  ///< the first of each set, to be counted once
  std::vector<std::uint32_t> others;
};

Copies find_copies(const std::vector<const DenseRanks*>& columns, const Counts& counts);

}  // namespace bnpci::detail
