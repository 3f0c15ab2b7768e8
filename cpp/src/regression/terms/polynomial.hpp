// Linear effects, and products of columns.
#pragma once

#include <cstddef>
#include <vector>

#include "math/cholesky.hpp"
#include "regression/terms/term.hpp"

namespace bnpci::detail {

/// Columns of mean 0.
struct LinearBasis {
  LinearBasis() = default;
  /// The last `damped` columns get a slight ridge. They may nearly repeat others, which would
  /// magnify rounding until the order of rows showed in the result.
  LinearBasis(std::vector<const float*> basis_columns, std::size_t damped, const Counts& counts);

  /// Least-squares coefficients; returns the sum of squares explained.
  double solve(const Residual& response, std::vector<double>& coefficients) const;

  /// Writes a weighted sum of the leading columns.
  void combine(const std::vector<double>& weights, float* values, std::size_t n) const;

  std::vector<const float*> columns;
  Cholesky gram;
  double rank = 0;
};

class Linear final : public Term {
 public:
  /// `paid` parameters belong to another term that has some of the same columns.
  explicit Linear(const LinearBasis& basis, double paid = 0) : basis_(basis), paid_(paid) {}

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;
  void add_leverage(float* leverage, std::size_t n) const override;

 private:
  const LinearBasis& basis_;
  double paid_;
  std::vector<double> coefficients_;
};

/// A product of two or three columns.
struct Monomial {
  Monomial(const float* first, const float* second, const float* third, const Counts& counts);

  /// Calls work(value), where value(row) is the product.
  template <class Work>
  auto with_values(const Work& work) const {
    const float* x = a;
    const float* y = b;
    const float* z = c;
    if (z == nullptr) return work([=](std::size_t i) { return double{x[i]} * y[i]; });
    return work([=](std::size_t i) { return double{x[i]} * y[i] * z[i]; });
  }

  const float* a;
  const float* b;
  const float* c;  ///< may be null
  double mean = 0;
  double squares = 0;
};

class Product final : public Term {
 public:
  explicit Product(const Monomial& monomial) : monomial_(monomial) {}

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;

 private:
  const Monomial& monomial_;
  double coefficient_ = 0;
};

}  // namespace bnpci::detail
