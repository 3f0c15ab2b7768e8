#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "runtime/loops.hpp"

namespace bnpci::detail {

/// The symmetric inverse square root of a k by k correlation matrix with `ridge` added to its
/// diagonal, by the coupled Newton-Schulz iteration.
inline std::vector<double> inverse_root(std::vector<double> matrix, std::size_t k, double ridge) {
  const auto times = [k](const std::vector<double>& a, const std::vector<double>& b) {
    check_cancelled();
    std::vector<double> product(k * k);
    for (std::size_t i = 0; i < k; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {  // They commute, and all are symmetric.
        double sum = 0;
        for (std::size_t l = 0; l < k; ++l) sum += a[i * k + l] * b[j * k + l];
        product[i * k + j] = product[j * k + i] = sum;
      }
    }
    return product;
  };
  const double bound = static_cast<double>(k) + ridge;  // on the eigenvalues
  std::vector<double> inverse(k * k);
  for (std::size_t a = 0; a < k; ++a) {
    matrix[a * k + a] += ridge;
    inverse[a * k + a] = 1;
  }
  for (double& entry : matrix) entry /= bound;
  // A small eigenvalue grows by 9/4 a step, and then its error is squared.
  const auto steps = static_cast<int>(std::log(bound / ridge) / std::log(2.25)) + 7;
  for (int step = 0; step < steps; ++step) {
    std::vector<double> change = times(inverse, matrix);
    for (std::size_t i = 0; i < k * k; ++i)
      change[i] = (i % (k + 1) == 0 ? 1.5 : 0) - change[i] / 2;
    matrix = times(matrix, change);
    inverse = times(change, inverse);
  }
  for (double& entry : inverse) entry /= std::sqrt(bound);
  return inverse;
}

}  // namespace bnpci::detail
