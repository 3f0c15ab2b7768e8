// A validated table, and which of its rows each test can use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "bnpci/bnpci.hpp"
#include "data/repeats.hpp"
#include "data/row_dependence.hpp"
#include "data/validate.hpp"
#include "data/variable.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// The rows that a test leaves out, as numbers of a table's patterns. Tests with equal exclusions
/// use the same rows.
struct Exclusions {
  std::vector<std::size_t> missing;
  /// Of rows that repeat others, and of those others.
  std::optional<std::pair<std::size_t, std::size_t>> copies;

  bool operator<(const Exclusions& other) const {
    return std::tie(missing, copies) < std::tie(other.missing, other.copies);
  }
};

class Table {
 public:
  /// Validates the options, the queries and the columns that they use.
  Table(const std::vector<Column>& columns, const std::vector<Query>& queries,
        const Options& options, const ColumnName& name);

  /// For a test that uses these columns.
  [[nodiscard]] Exclusions exclusions(std::vector<std::size_t> positions);
  /// The same, but rows stay unless their cluster is missing or they are copies.
  [[nodiscard]] Exclusions copies(const std::vector<std::size_t>& positions);

  /// The rows of some tests.
  class Sample {
   public:
    Sample(const Table& table, const Exclusions& exclusions);

    [[nodiscard]] std::size_t size() const { return size_; }
    /// Observations that are left out as copies of others, and for their missing values.
    [[nodiscard]] std::size_t copies() const { return copies_; }
    [[nodiscard]] std::size_t dropped() const { return dropped_; }
    [[nodiscard]] const Counts& counts() const { return row_dependence_.counts(); }
    [[nodiscard]] const RowDependence& row_dependence() const { return row_dependence_; }
    /// The table's number for one of these rows.
    [[nodiscard]] std::size_t row(std::size_t i) const { return rows_.empty() ? i : rows_[i]; }
    /// A column on these rows. It is copied to `storage` only if rows are left out.
    Variable variable(std::size_t position, Buffer<double>& storage) const;

   private:
    const Table& table_;
    std::size_t size_;
    std::size_t copies_ = 0;
    std::size_t dropped_ = 0;
    Buffer<double> counts_;
    Buffer<std::uint32_t> rows_;
    RowDependence row_dependence_;
  };

 private:
  using Pattern = std::vector<std::uint64_t>;  // a bit for each row

  [[nodiscard]] std::size_t rows() const { return columns_[0].size; }
  std::size_t number_of(Pattern pattern);
  void read_counts(const Column& counts);
  std::optional<std::pair<std::size_t, std::size_t>> patterns_of_copies(
      const std::vector<std::size_t>& positions);

  std::vector<Column> columns_;
  std::optional<std::size_t> clusters_;  // their position, after the caller's columns
  Buffer<double> given_counts_;          // with 0 for a missing one
  Counts counts_;
  bool serial_;
  std::map<Pattern, std::size_t> numbers_;
  std::vector<const Pattern*> patterns_;
  /// The number of each column's pattern of missing values; empty if the column is complete.
  std::vector<std::optional<std::size_t>> pattern_of_;
  /// By column, each found when first needed. They are empty if copies are not looked for.
  std::vector<std::optional<bool>> may_have_copies_;
  std::vector<std::optional<DenseRanks>> steps_;
};

}  // namespace bnpci::detail
