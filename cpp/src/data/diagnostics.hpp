// Signs that a result should be distrusted.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "bnpci/column.hpp"
#include "data/counts.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// The leading rows in which to look for an order, which are plenty for a warning.
inline constexpr std::size_t max_autocorrelation_rows = 100'000;

/// How much rows resemble their neighbours.
struct Autocorrelation {
  double lag_one = 0;
  /// The same, against rows two apart in place of all rows. A slow trend adds nothing.
  double local = 0;
};

/// What one tested column shows, given Z.
struct ColumnDiagnostics {
  bool constant = false;
  bool determined = false;
  bool heavy_ties = false;
  bool sorted = false;
  bool wanders = false;  ///< whether the column itself is like a random walk
  /// A bit for each of the engine's Z columns: whether it is numeric, but acts like labels.
  std::uint64_t given_labels = 0;
  Autocorrelation autocorrelation;
};

/// Fills in `constant`, `sorted`, and `determined` if the column is a monotone function of a Z
/// column.
ColumnDiagnostics degeneracy(const Column& column, const std::vector<Column>& z,
                             const Counts& counts);

bool has_heavy_ties(const Column& column, const Counts& counts);

/// Whether the rows are in order of a column, at least within long stretches.
bool is_sorted(const Column& column);

template <class Value>
Autocorrelation autocorrelation_of(std::size_t n, const Value& value) {
  constexpr std::size_t further = 2;
  n = std::min(n, max_autocorrelation_rows);
  const double mean = sum_of(n, value) / static_cast<double>(n);
  const double variance =
      sum_of(n, [=](std::size_t i) { return (value(i) - mean) * (value(i) - mean); }) /
      static_cast<double>(n);
  if (n <= further || !(variance > 0)) return {};
  const auto variogram = [&](std::size_t lag) {
    const auto gap = [=](std::size_t i) { return value(i + lag) - value(i); };
    return sum_of(n - lag, [=](std::size_t i) { return gap(i) * gap(i); }) /
           static_cast<double>(2 * (n - lag));
  };
  const double near = variogram(1);
  return {1 - near / variance, 1 - near / std::max(variogram(further), near + 1e-300)};
}

/// Whether a column is like a random walk, with or without drift. A trend with noise is not.
bool is_random_walk(const Column& column);

/// Whether n rows are so like their neighbours that a test with a slow series would be warned of.
bool is_like_neighbours(const Autocorrelation& seen, std::size_t n);

/// The `Caution` bits of a pair. `z_size` counts a categorical column as its levels less one.
unsigned cautions(const ColumnDiagnostics& x, const ColumnDiagnostics& y, std::size_t n,
                  std::size_t z_size);

}  // namespace bnpci::detail
