// A validated table, and which of its rows each test can use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "bnpci/bnpci.hpp"
#include "data/validate.hpp"
#include "data/variable.hpp"
#include "runtime/buffer.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// Numbers of the missing-value patterns that together exclude a test's rows. Tests with equal
/// lists use the same rows.
using Exclusions = std::vector<std::size_t>;

class Table {
 public:
  /// Validates the options, the queries and the columns that they use.
  Table(const std::vector<Column>& columns, const std::vector<Query>& queries,
        const Options& options, const ColumnName& name);

  [[nodiscard]] Exclusions exclusions(const Query& query) const;

  /// The complete rows of some tests.
  class Sample {
   public:
    Sample(const Table& table, const Exclusions& exclusions);

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] std::size_t dropped() const { return table_.columns_[0].size - size_; }
    /// A column on these rows. It is copied to `storage` only if rows are dropped.
    Variable variable(std::size_t position, Buffer<double>& storage) const;

   private:
    const Table& table_;
    std::size_t size_;
    Buffer<std::uint32_t> rows_;
  };

 private:
  using Pattern = std::vector<std::uint64_t>;  // a bit for each missing row

  const std::vector<Column>& columns_;
  std::vector<Pattern> patterns_;
  /// Index into `patterns_` for each column; empty if the column is complete.
  std::vector<std::optional<std::size_t>> pattern_of_;
};

}  // namespace bnpci::detail
