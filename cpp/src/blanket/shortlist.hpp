// Additive regression of the target on a few columns of a wide table.
#pragma once

#include <memory>
#include <optional>

#include "blanket/screen.hpp"
#include "search/score/basis.hpp"

namespace bnpci::detail {

/// It takes and gives the table's own numbers for columns, in increasing order.
class Shortlist {
 public:
  Shortlist(const CanonicalTable& table, std::size_t target, Columns columns);

  [[nodiscard]] bool has(std::size_t column) const { return contains(columns_, column); }
  /// The log Bayes factor of a fit on these, against none.
  [[nodiscard]] double score(const Columns& parents) const { return fit(parents).score(); }
  /// The one of the others that adds most to that, with what it adds.
  [[nodiscard]] std::optional<Candidate> best_addition(const Columns& parents,
                                                       const Columns& others) const;
  [[nodiscard]] Unexplained unexplained(const Columns& parents) const;

 private:
  [[nodiscard]] Columns places(const Columns& columns) const;
  [[nodiscard]] AdditiveFit fit(const Columns& parents) const;

  Columns columns_;
  std::size_t target_;  // its place among them
  std::unique_ptr<Basis> basis_;
};

}  // namespace bnpci::detail
