// What least squares says about a column and its parents.
#pragma once

#include <cstddef>
#include <vector>

namespace bnpci::detail {

/// A feature's number among those of all columns.
using Feature = std::size_t;

struct AdditiveFit {
  [[nodiscard]] double score() const { return gain - cost; }

  /// Each parent's own features, and as many of its waves as repay their cost.
  std::vector<Feature> features;
  /// The log likelihood over that with no parents, if the residuals are normal.
  double gain = 0;
  /// Minus the log prior odds of the edges, and the Occam penalty of the coefficients.
  double cost = 0;
  /// Which of an ordered child's scales was fitted.
  std::size_t scale = 0;
};

/// One more parent.
struct Candidate {
  std::size_t parent;
  /// What it would add to `AdditiveFit::score`.
  double score;
  /// The same at a share of the cost, or from the child's spread if that shows more.
  double promise;
};

/// How much of a child a column's level, or its categories, explain beyond a fit.
struct Association {
  /// Twice the gain in log likelihood. If there is no association it is chi-squared, with
  /// `freedom`.
  double statistic = 0;
  double freedom = 0;
};

}  // namespace bnpci::detail
