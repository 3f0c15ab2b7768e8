// Bases that are built a few rows at a time, so that their memory does not grow with the rows.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/buffer.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// Kernels work on this many columns at once.
inline constexpr std::size_t padded_columns(std::size_t columns) { return (columns + 3) / 4 * 4; }

/// Zeros that start on a cache line. Wide loads that straddle two take twice as long.
template <class T>
class Aligned {
 public:
  explicit Aligned(std::size_t size) : storage_(size + line / sizeof(T)) {
    std::fill(storage_.begin(), storage_.end(), T{0});
  }

  [[nodiscard]] T* data() { return storage_.data() + offset(); }
  [[nodiscard]] const T* data() const { return storage_.data() + offset(); }

 private:
  static constexpr std::size_t line = 64;

  [[nodiscard]] std::size_t offset() const {
    return (line - reinterpret_cast<std::uintptr_t>(storage_.data()) % line) % line / sizeof(T);
  }

  Buffer<T> storage_;
};

/// Up to `rows` rows of some columns. Kernels also read past the rows and columns in use, so every
/// value must stay finite.
class Tile {
 public:
  static constexpr std::size_t rows = 256;
  /// No power of two, or all columns would compete for the same few places in the cache.
  static constexpr std::size_t stride = rows + 16;

  explicit Tile(std::size_t columns) : values_(padded_columns(columns) * stride) {}

  float* operator[](std::size_t column) { return values_.data() + column * stride; }
  const float* operator[](std::size_t column) const { return values_.data() + column * stride; }

  /// Sets a column to value(i), for i < size.
  template <class Value>
  void set(std::size_t column, std::size_t size, const Value& value) {
    vectorised([=, out = (*this)[column]] {
      for (std::size_t i = 0; i < size; ++i) out[i] = static_cast<float>(value(i));
    });
  }

 private:
  Aligned<float> values_;
};

/// Calls work(tile, begin, size) for all n rows. Each thread has a tile of its own.
template <class Work>
void for_each_tile(std::size_t columns, std::size_t n, const Work& work) {
  for_blocks(n, [&](std::size_t first, std::size_t end) {
    Tile tile(columns);
    for (std::size_t begin = first; begin < end; begin += Tile::rows)
      work(tile, begin, std::min(Tile::rows, end - begin));
  });
}

/// Sets column k of `out` to the sum over j < depth of weights[k * depth + j] times column j of
/// `in`, for k < count. Both are a tile's columns, and `count` is a multiple of four.
void combine_columns(const float* in, std::size_t depth, const float* weights, std::size_t count,
                     std::size_t size, float* out);

/// Sums of the products of every two columns. They are doubles, so that the order of the rows
/// changes only their last bits.
class ProductSums {
 public:
  explicit ProductSums(std::size_t columns);

  /// Each row counts weight(i) times.
  template <class Weight>
  void add(const Tile& tile, std::size_t size, const Weight& weight) {
    alignas(64) std::array<double, Tile::rows> weights{};
    for_rows(size, [=, out = weights.data()](std::size_t i) { out[i] = weight(i); });
    add_weighted(tile, size, weights.data());
  }
  /// A symmetric matrix.
  [[nodiscard]] std::vector<double> totals() const;

 private:
  void add_weighted(const Tile& tile, std::size_t size, const double* weights);

  std::size_t columns_;
  Aligned<double> partial_;
};

/// The symmetric matrix of the sums over n rows of weight(row) times each product of two columns.
/// fill(tile, begin, size) sets the columns.
template <class Fill, class Weight>
std::vector<double> sums_of_products(std::size_t columns, std::size_t n, const Fill& fill,
                                     const Weight& weight) {
  std::vector<std::vector<double>> by_block(block_count(n));
  for_blocks(n, [&](std::size_t first, std::size_t end) {
    Tile tile(columns);
    ProductSums sums(columns);
    for (std::size_t begin = first; begin < end; begin += Tile::rows) {
      const std::size_t size = std::min(Tile::rows, end - begin);
      fill(tile, begin, size);
      sums.add(tile, size, [=](std::size_t i) { return weight(begin + i); });
    }
    by_block[first / block_rows] = sums.totals();
  });
  std::vector<double> totals = std::move(by_block[0]);
  for (std::size_t block = 1; block < by_block.size(); ++block) {
    for (std::size_t i = 0; i < totals.size(); ++i) totals[i] += by_block[block][i];
  }
  return totals;
}

/// A sum of products of standardised values, less its last few bits. Those vary with the order of
/// the rows, and nearly collinear columns would magnify them.
inline double settled(double sum, double rows) {
  const double large = 8192 * rows;
  return (sum + large) - large;
}

}  // namespace bnpci::detail
