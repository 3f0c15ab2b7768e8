// Tests on growing random samples of a large table's rows. Most are settled long before the last.
#pragma once

#include <cstddef>
#include <vector>

#include "bnpci/bnpci.hpp"
#include "search/canonical_table.hpp"

namespace bnpci::detail {

class RowSamples {
 public:
  /// There are none if the rows are related, or too few for a sample to save much.
  RowSamples(const std::vector<Column>& table, const Rows& rows, Options options);

  /// The samples are numbered from the smallest.
  [[nodiscard]] std::size_t count() const { return rows_.size(); }
  /// By positions in the caller's table.
  [[nodiscard]] std::vector<Result> run(const std::vector<Query>& queries,
                                        std::size_t sample) const;

 private:
  const std::vector<Column>& table_;
  Options options_;
  std::vector<Columns> rows_;  // by sample, each as often as it was drawn
};

}  // namespace bnpci::detail
