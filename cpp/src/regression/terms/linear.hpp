// Linear effects.
#pragma once

#include <cstddef>
#include <vector>

#include "math/cholesky.hpp"
#include "math/tile.hpp"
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

  void write(Tile& tile, std::size_t begin, std::size_t size) const {
    for (std::size_t a = 0; a < columns.size(); ++a) std::copy_n(columns[a] + begin, size, tile[a]);
  }
  /// The sums of weight(row) times the product of every two columns.
  template <class Weight>
  [[nodiscard]] std::vector<double> weighted_products(std::size_t n, const Weight& weight) const {
    const auto fill = [&](Tile& tile, auto begin, auto size) { write(tile, begin, size); };
    return sums_of_products(columns.size(), n, fill, weight);
  }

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

}  // namespace bnpci::detail
