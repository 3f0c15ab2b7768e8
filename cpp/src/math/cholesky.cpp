#include "math/cholesky.hpp"

#include <algorithm>
#include <cmath>

namespace bnpci::detail {

namespace {

/// Most bands are too narrow to repay vector instructions.
double short_dot(const double* a, const double* b, std::size_t n) {
  if (n >= 24) return dot(a, b, n);
  double even = 0;
  double odd = 0;
  std::size_t i = 0;
  for (; i + 2 <= n; i += 2) {
    even += a[i] * b[i];
    odd += a[i + 1] * b[i + 1];
  }
  return i < n ? even + odd + a[i] * b[i] : even + odd;
}

void subtract_multiple(const double* __restrict of, double factor, std::size_t n,
                       double* __restrict from) {
  for (std::size_t i = 0; i < n; ++i) from[i] -= factor * of[i];
}

/// From row i of the later columns, up to its diagonal. The panel's columns are `height` apart.
void subtract_panel(const double* __restrict panel, std::size_t height, std::size_t i,
                    double* __restrict row) {
  const double* a = panel;
  const double* b = a + height;
  const double* c = b + height;
  const double* d = c + height;
  for (std::size_t j = 0; j <= i; ++j)
    row[j] -= (a[i] * a[j] + b[i] * b[j]) + (c[i] * c[j] + d[i] * d[j]);
}

bool is_kept(double pivot, double diagonal, double tolerance) {
  return pivot > tolerance * diagonal && pivot > 1e-12;
}

}  // namespace

Cholesky::Cholesky(const std::vector<double>& square, std::size_t size) : Cholesky(size, size) {
  for (std::size_t row = 0; row < size; ++row)
    std::copy_n(&square[row * size], row + 1, &at(row, 0));
}

/// Every curve comes here. Each row waits only for the last one's division, not its square root.
double Cholesky::factorise_tridiagonal(double ridge, double tolerance) {
  double freedom = 0;
  double reciprocal = 0;  // of the last pivot
  double inverse = 0;
  for (std::size_t row = 0; row < size_; ++row) {
    const double beside = entries_[2 * row];
    const double diagonal = entries_[2 * row + 1];
    const double pivot = diagonal + ridge - beside * beside * reciprocal;
    const bool kept = is_kept(pivot, diagonal, tolerance);
    reciprocal = kept ? 1 / pivot : 0;
    entries_[2 * row] = beside * inverse;
    entries_[2 * row + 1] = inverse = std::sqrt(reciprocal);
    if (kept) freedom += 1 - ridge * reciprocal;
  }
  return freedom;
}

double Cholesky::factorise(double ridge, double tolerance) {
  if (band_ == 1) return factorise_tridiagonal(ridge, tolerance);
  double freedom = 0;
  // A panel of columns at a time, so that each later entry is read and written once for all four.
  static constexpr std::size_t panel = 4;
  const std::size_t height = band_ + panel;
  std::vector<double> storage(size_ + panel * height);
  double* const diagonals = storage.data();
  for (std::size_t row = 0; row < size_; ++row) diagonals[row] = at(row, row);
  vectorised([&, band = band_, size = size_, entries = entries_.data(), held = diagonals + size_] {
    for (std::size_t start = 0; start < size; start += panel) {
      const std::size_t rows = std::min(height, size - start);
      for (std::size_t p = 0; p < std::min(panel, rows); ++p) {
        double* const corner = entries + (start + p + 1) * band + start + p;
        double* const column = held + p * height + p;
        const std::size_t reach = std::min(band + 1, rows - p);
        for (std::size_t i = 0; i < reach; ++i) column[i] = corner[i * band];
        for (std::size_t q = 0; q < p; ++q)
          subtract_multiple(held + q * height + p, held[q * height + p], reach, column);
        const double pivot = column[0] + ridge;
        const bool kept = is_kept(pivot, diagonals[start + p], tolerance);
        const double inverse = *corner = kept ? 1 / std::sqrt(pivot) : 0;
        if (kept) freedom += 1 - ridge * inverse * inverse;
        for (std::size_t i = 1; i < reach; ++i) corner[i * band] = column[i] *= inverse;
      }
      for (std::size_t i = panel; i < rows; ++i) {
        subtract_panel(held + panel, height, i - panel,
                       entries + (start + i + 1) * band + start + panel);
      }
    }
  });
  return freedom;
}

double Cholesky::forward(double* b) const {
  double squares = 0;
  if (band_ == 1) {  // every curve: worth keeping the last value in a register
    double last = 0;
    const double* entry = entries_.data();
    std::size_t row = 0;
    for (; row + 2 <= size_; row += 2, entry += 4) {  // two rows a step halve the waiting
      const double own = b[row] * entry[1];
      const double carry = entry[0] * entry[1];
      const double next_carry = entry[2] * entry[3];
      const double first = b[row] = own - carry * last;
      b[row + 1] = last = (b[row + 1] * entry[3] - next_carry * own) + next_carry * carry * last;
      squares += first * first + last * last;
    }
    if (row == size_) return squares;
    b[row] = (b[row] - entry[0] * last) * entry[1];
    return squares + b[row] * b[row];
  }
  for (std::size_t row = 0; row < size_; ++row) {
    const std::size_t from = first(row);
    const double value = b[row] - short_dot(&entries_[index(row, from)], b + from, row - from);
    b[row] = value * entries_[index(row, row)];
    squares += b[row] * b[row];
  }
  return squares;
}

double Cholesky::log_determinant() const {
  double sum = 0;
  for (std::size_t row = 0; row < size_; ++row) {
    if (const double inverse = entries_[index(row, row)]; inverse > 0) sum -= 2 * std::log(inverse);
  }
  return sum;
}

void Cholesky::backward(double* b) const {
  vectorised([&] {
    for (std::size_t row = size_; row-- > 0;) {
      const std::size_t from = first(row);
      b[row] *= entries_[index(row, row)];
      subtract_multiple(&entries_[index(row, from)], b[row], row - from, b + from);
    }
  });
}

}  // namespace bnpci::detail
