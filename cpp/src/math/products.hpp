// Sums over rows of the products of every two columns, in blocks that stay in registers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/buffer.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// A strip holds this many rows of each column in turn. It is padded with zeros, to whole blocks
/// of columns too.
inline constexpr std::size_t strip_rows = 256;
inline std::size_t strip_size(std::size_t columns) { return (columns + 3) / 4 * 4 * strip_rows; }

/// Whole numbers up to this size have sums of products over a strip that fit 32 bits. Those are
/// exact in any order of rows, and several times as quick as doubles.
inline constexpr int max_strip_number = 2896;

/// Adds the sum of left[a] right[b] to sums[a * columns + b], for b <= a.
void add_products(const double* left, const double* right, std::size_t columns, std::size_t rows,
                  double* sums);
void add_products(const std::int16_t* strip, std::size_t columns, double* sums);

/// The symmetric matrix of the sums of weight(row) column(a)(row) column(b)(row).
template <class Column, class Weight>
std::vector<double> weighted_products(std::size_t columns, std::size_t n, const Column& column,
                                      const Weight& weight) {
  std::vector<double> sums(columns * columns);
  if (columns == 0) return sums;
  Buffer<double> strips = zeros<double>(2 * strip_size(columns));
  double* const plain = strips.data();
  double* const weighted = plain + strip_size(columns);
  for (std::size_t first = 0; first < n; first += strip_rows) {
    if (first > 0 && (columns > strip_rows || first % large_rows == 0)) check_cancelled();
    const std::size_t rows = std::min(strip_rows, n - first);
    if (first > 0 && rows < strip_rows) std::fill(strips.begin(), strips.end(), 0.0);
    for (std::size_t a = 0; a < columns; ++a) {
      for_rows(rows, [=, value = column(a), at = a * strip_rows](std::size_t i) {
        weighted[at + i] = weight(first + i) * (plain[at + i] = value(first + i));
      });
    }
    add_products(weighted, plain, columns, rows, sums.data());
  }
  for (std::size_t a = 0; a < columns; ++a) {
    for (std::size_t b = 0; b < a; ++b) sums[b * columns + a] = sums[a * columns + b];
  }
  return sums;
}

}  // namespace bnpci::detail
