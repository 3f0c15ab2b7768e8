// Linear effects, and products of columns.
#pragma once

#include <array>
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
  std::vector<double> products;  ///< of every two columns, summed over the rows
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

/// The sums of a fit's residual times the product of every two columns.
class Curvatures {
 public:
  explicit Curvatures(const LinearBasis& basis) : basis_(basis) {}

  const std::vector<double>& all(const Residual& residual);
  /// For a term that needs one: whether they are known, or finding them one by one has now cost
  /// about as much as finding all together.
  bool are_worthwhile(const Residual& residual);

 private:
  void follow(const Residual& residual);

  const LinearBasis& basis_;
  int version_ = -1;
  std::size_t asked_ = 0;
  std::vector<double> sums_;  // empty until all are found
};

/// A product of two or three columns of a basis.
struct Monomial {
  /// Calls work(value), where value(row) is the product.
  template <class Work>
  auto with_values(const Work& work) const {
    const float* x = basis->columns[columns[0]];
    const float* y = basis->columns[columns[1]];
    const float* z = basis->columns[columns[2]];
    if (is_pair()) return work([=](std::size_t i) { return double{x[i]} * y[i]; });
    return work([=](std::size_t i) { return double{x[i] * y[i] * z[i]}; });
  }
  [[nodiscard]] bool is_pair() const { return columns[1] == columns[2]; }

  const LinearBasis* basis = nullptr;
  std::array<std::size_t, 3> columns{};  ///< the last is repeated for a product of two
  double mean = 0;
  double squares = 0;
};

/// Every square and product of two columns, and of three if the columns are few.
std::vector<Monomial> monomials_of(const LinearBasis& basis, const Counts& counts);

class Product final : public Term {
 public:
  Product(const Monomial& monomial, Curvatures& curvatures)
      : monomial_(monomial), curvatures_(curvatures) {}

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;

 private:
  const Monomial& monomial_;
  Curvatures& curvatures_;
  double coefficient_ = 0;
};

}  // namespace bnpci::detail
