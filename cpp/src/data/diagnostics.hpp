// Signs that a result should be distrusted.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "bnpci/column.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// What one tested column shows, given Z.
struct ColumnSigns {
  bool constant = false;
  bool determined = false;
  bool heavy_ties = false;
  double autocorrelation = 0;
};

/// Fills in `constant`, and `determined` if the column is a monotone function of a Z column.
ColumnSigns degeneracy(const Column& column, const std::vector<Column>& z);

bool has_heavy_ties(const Column& column);

bool is_sorted(const Column& column);

template <class Value>
double lag_one_correlation(std::size_t n, const Value& value) {
  n = std::min<std::size_t>(n, 100'000);  // plenty for a warning
  const double origin = value(0);
  double sum = 0;
  double squares = 0;
  double products = 0;
  double previous = 0;
  for (std::size_t i = 1; i < n; ++i) {
    const double current = value(i) - origin;
    sum += current;
    squares += current * current;
    products += current * previous;
    previous = current;
  }
  const double mean_part = sum * sum / static_cast<double>(n);
  return squares > mean_part ? (products - mean_part) / (squares - mean_part) : 0;
}

/// The `Caution` bits of a pair. `z_size` counts a categorical column as its levels less one.
unsigned cautions(const ColumnSigns& x, const ColumnSigns& y, std::size_t n, std::size_t z_size);

}  // namespace bnpci::detail
