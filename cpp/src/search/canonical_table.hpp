// A table in a form that does not depend on the order of its rows or columns, nor on labels.
#pragma once

#include <cstdint>
#include <vector>

#include "data/table.hpp"
#include "search/columns.hpp"

namespace bnpci::detail {

/// Distinct rows, in the order of their digests.
struct Rows {
  [[nodiscard]] std::size_t size() const { return counts.size(); }
  [[nodiscard]] std::size_t columns() const { return values.size(); }
  /// A random share of the observations, on about `most` rows at most.
  [[nodiscard]] Rows thinned(std::size_t most) const;
  /// Numbers 2k and 2k + 1 are the two sides of one random split of the observations.
  [[nodiscard]] Rows half(std::size_t number) const;

  std::vector<Buffer<double>> values;  ///< by column; categories are numbered from 0
  std::vector<bool> categorical;
  Buffer<double> counts;
  Buffer<std::uint64_t> digests;  ///< which serve as each row's random numbers
  Columns sources = {};           ///< for each, one such row of the caller's table
};

struct CanonicalTable {
  CanonicalTable(const Table::Sample& sample, std::size_t columns);

  Rows rows;
  Columns positions;  ///< of each column in the caller's table
  /// How much related rows and missing values multiply the variance of each pair's scores.
  ByPair<float> design_effect;
};

}  // namespace bnpci::detail
