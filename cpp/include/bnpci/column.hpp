#pragma once

#include <cstddef>
#include <vector>

namespace bnpci {

/// A view of one variable in the caller's memory, which must neither go nor change during
/// the call. NaN marks a missing value.
struct Column {
  const double* values = nullptr;
  std::size_t size = 0;
  /// Distance between rows, in doubles: the column count for a row-major matrix.
  std::ptrdiff_t stride = 1;
  /// Whether the values are labels with no order. Only the adaptive method accepts those.
  bool categorical = false;

  Column() = default;
  Column(const double* first, std::size_t rows, std::ptrdiff_t step = 1)
      : values(first), size(rows), stride(step) {}
  Column(const std::vector<double>& rows) : values(rows.data()), size(rows.size()) {}

  [[nodiscard]] Column as_categorical() const {
    Column labels = *this;
    labels.categorical = true;
    return labels;
  }

  double operator[](std::size_t row) const {
    return values[static_cast<std::ptrdiff_t>(row) * stride];
  }
};

}  // namespace bnpci
