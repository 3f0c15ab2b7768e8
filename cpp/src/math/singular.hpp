// The largest singular value of a matrix, with its vectors.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "runtime/loops.hpp"

namespace bnpci::detail {

struct Singular {
  double value = 0;
  std::vector<double> left;
  std::vector<double> right;
};

/// By the power method, from the longest row. The matrix is by rows.
inline Singular top_singular(const std::vector<double>& matrix, std::size_t height,
                             std::size_t width) {
  constexpr int most_steps = 300;
  Singular top{0, std::vector<double>(height), std::vector<double>(width)};
  const auto inner = [](const double* a, const double* b, std::size_t n) {
    double sum = 0;
    for (std::size_t i = 0; i < n; ++i) sum += a[i] * b[i];
    return sum;
  };
  const auto normalise = [&](std::vector<double>& vector) {
    const double length = std::sqrt(inner(vector.data(), vector.data(), vector.size()));
    for (double& each : vector) each = length > 0 ? each / length : 0;
    return length;
  };
  for (std::size_t a = 0; a < height; ++a)
    top.left[a] = inner(&matrix[a * width], &matrix[a * width], width);
  const auto longest = std::max_element(top.left.begin(), top.left.end()) - top.left.begin();
  std::copy_n(&matrix[static_cast<std::size_t>(longest) * width], width, top.right.begin());
  for (int step = 0; step < most_steps; ++step) {
    if (matrix.size() >= large_rows) check_cancelled();
    for (std::size_t a = 0; a < height; ++a)
      top.left[a] = inner(&matrix[a * width], top.right.data(), width);
    normalise(top.left);
    std::fill(top.right.begin(), top.right.end(), 0.0);
    for (std::size_t a = 0; a < height; ++a) {
      for (std::size_t b = 0; b < width; ++b) top.right[b] += top.left[a] * matrix[a * width + b];
    }
    const double before = top.value;
    top.value = normalise(top.right);
    if (top.value - before <= 1e-13 * top.value) break;
  }
  return top;
}

}  // namespace bnpci::detail
