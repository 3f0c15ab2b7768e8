// Facts about a column's values that both methods need.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "bnpci/column.hpp"
#include "bnpci/options.hpp"
#include "buffer.hpp"
#include "context.hpp"

namespace bnpci::detail {

/// Minimum and maximum of a column that has rows and no NaN.
Support extent(const Column& column);

/// A power of two that brings values in `range` near 1, so that their differences and squares
/// neither overflow nor vanish. Multiplying by it is exact.
double safe_scale(Support range);

struct KeyedRow {
  double key;
  std::uint32_t row;
};

/// The rows in order of value, keyed by their value times `safe_scale`.
Buffer<KeyedRow> sorted_rows(const Column& column, Context& context);

/// Calls visit(begin, end) for each run of equal keys.
template <class Visit>
void for_each_tie(const Buffer<KeyedRow>& sorted, const Visit& visit) {
  for (std::size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
    end = begin + 1;
    while (end < sorted.size() && sorted[end].key == sorted[begin].key) ++end;
    visit(begin, end);
  }
}

/// Positions of the Z columns that are neither constant nor a repeat of an earlier one.
std::vector<std::size_t> informative_columns(const std::vector<Column>& z);

}  // namespace bnpci::detail
