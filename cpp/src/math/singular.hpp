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
  // Only noise converges slowly, and 40 steps bring its value within a few hundredths.
  constexpr std::size_t affordable_entries = 40'000'000;  // over all steps
  const std::size_t most_steps =
      std::clamp<std::size_t>(affordable_entries / matrix.size(), 40, 300);
  Singular top{0, std::vector<double>(height), std::vector<double>(width)};
  const auto inner = [](const double* a, const double* b, std::size_t n) {
    if (n >= 32) return dot(a, b, n);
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
  std::vector<double> next(width);
  for (std::size_t step = 0; step < most_steps; ++step) {
    if (matrix.size() >= large_rows) check_cancelled();
    std::fill(next.begin(), next.end(), 0.0);
    for (std::size_t a = 0; a < height; ++a) {  // both products, while the row is in the cache
      const double* row = &matrix[a * width];
      const double own = top.left[a] = inner(row, top.right.data(), width);
      for (std::size_t b = 0; b < width; ++b) next[b] += own * row[b];
    }
    top.right.swap(next);
    const double before = top.value;
    const double length = normalise(top.left);
    top.value = length > 0 ? normalise(top.right) / length : 0;
    if (top.value - before <= 1e-13 * top.value) break;
  }
  return top;
}

}  // namespace bnpci::detail
