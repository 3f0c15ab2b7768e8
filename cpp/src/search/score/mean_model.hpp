// The fitted level of an ordered column, row by row.
#pragma once

#include <vector>

#include "math/float_columns.hpp"
#include "search/score/least_squares.hpp"

namespace bnpci::detail {

/// A regression that takes further terms one at a time, if they repay their cost.
class Stepwise {
 public:
  /// The residuals must have mean 0, and be uncorrelated with the features, whose `factor` it is.
  Stepwise(const Basis& basis, Buffer<float> residuals, double cost,
           const std::vector<Feature>& features, const Cholesky& factor);

  void offer(Buffer<float> term);
  void offer(const float* term);

  [[nodiscard]] const Buffer<float>& residuals() const { return residuals_; }
  /// Of variance 1, and uncorrelated with the features and with each other.
  [[nodiscard]] const std::vector<Buffer<float>>& terms() const { return terms_; }
  [[nodiscard]] const std::vector<double>& slopes() const { return slopes_; }
  [[nodiscard]] double cost() const { return cost_ * static_cast<double>(terms_.size()); }
  [[nodiscard]] double variance() const { return variance_; }

 private:
  [[nodiscard]] double covariance(const float* a, const float* b) const;
  [[nodiscard]] bool is_promising(const float* term) const;
  void take_if_worthwhile(Buffer<float> term);

  const Basis& basis_;
  Buffer<float> residuals_;
  double cost_;
  FloatColumns features_;
  const Cholesky& factor_;
  double variance_;
  std::vector<Buffer<float>> terms_;
  std::vector<double> slopes_;
};

/// Least squares, then a bend of the whole level and products of the parents' effects.
class MeanModel {
 public:
  MeanModel(const Basis& basis, std::size_t child, const AdditiveFit& fit);

  /// The cost of one more term of this child.
  [[nodiscard]] double term_cost() const { return term_cost_; }
  [[nodiscard]] const Cholesky& factor() const { return factor_; }
  [[nodiscard]] const std::vector<double>& slopes() const { return slopes_; }
  [[nodiscard]] const Stepwise& further() const { return further_; }
  /// The additive level, squeezed into (-2, 2), to a power. Empty if there are no parents.
  [[nodiscard]] Buffer<float> power(int exponent) const;

 private:
  /// One parent's part of the additive level.
  struct Effect {
    Buffer<float> values;
    const float* plain;  ///< the parent itself
    bool curved;         ///< whether the values are other than a multiple of that
    double variance;
  };

  [[nodiscard]] Buffer<float> subtract_effects(const Basis& basis, std::size_t child,
                                               const AdditiveFit& fit);

  double term_cost_;
  Cholesky factor_;
  std::vector<double> slopes_;
  std::vector<Effect> effects_;  // the largest first
  Buffer<float> squeezed_;
  Stepwise further_;
};

}  // namespace bnpci::detail
