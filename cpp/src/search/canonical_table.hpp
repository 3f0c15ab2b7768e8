// A table in a form that does not depend on the order of its rows or columns, nor on labels.
#pragma once

#include <cstdint>
#include <optional>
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

/// What the columns of a table of lagged copies are. For any other table it is empty.
struct ColumnRoles {
  /// Log odds that no gain overcomes, and that sums of costs can still hold.
  static constexpr float ruled_out = -1e9F;

  [[nodiscard]] bool any() const { return !present.empty(); }
  /// Whether a column is one of the series now, and so has causes.
  [[nodiscard]] bool has_causes(std::size_t column) const {
    return !any() || present[column] == column;
  }
  /// Whether a column is only allowed for, as a trend is.
  [[nodiscard]] bool is_nuisance(std::size_t column) const { return any() && !present[column]; }

  /// For each column, the one that holds its series now.
  std::vector<std::optional<std::size_t>> present = {};
  /// Whether it is measured as that one is, and so takes its scale. Other columns stay raw.
  std::vector<bool> is_copy = {};
  /// Of each pair's edge, in place of one over the columns.
  ByPair<float> log_prior_odds = ByPair<float>();
};

struct CanonicalTable {
  /// With a target, by its position, nothing is kept for each pair of columns.
  CanonicalTable(const Table::Sample& sample, std::size_t columns,
                 std::optional<std::size_t> target = {});

  /// Takes them by the caller's positions.
  void set_roles(const ColumnRoles& given);

  Rows rows;
  Columns positions;  ///< of each column in the caller's table
  /// How much related rows and missing values multiply the variance of each pair's scores.
  ByPair<float> design_effect;
  /// In its place, that of each column with the target.
  std::vector<float> design_effect_with_target;
  ColumnRoles roles;
};

}  // namespace bnpci::detail
