// How many observations each row stands for. Every sum over rows goes through this, so that a
// table of counts gives the answer of its expanded rows.
#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/loops.hpp"

namespace bnpci::detail {

/// A view, which is cheap to copy. A user's counts are whole numbers from 1. The fit on Z takes any
/// positive weights, and reads their total as the sample size.
class Counts {
 public:
  /// One for each row.
  Counts(std::size_t rows = 0) : rows_(rows), total_(static_cast<double>(rows)) {}
  Counts(const double* by_row, std::size_t rows)
      : by_row_(by_row),
        rows_(rows),
        total_(sum_of(rows, [=](std::size_t i) { return by_row[i]; })) {}

  [[nodiscard]] bool given() const { return by_row_ != nullptr; }
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] double total() const { return total_; }
  [[nodiscard]] std::size_t whole_total() const { return static_cast<std::size_t>(total_); }
  double operator[](std::size_t row) const { return given() ? by_row_[row] : 1; }
  [[nodiscard]] std::uint64_t whole(std::size_t row) const {
    return static_cast<std::uint64_t>((*this)[row]);
  }
  /// A row's weight in fixed point, for digests, whose sums must be exact in any order.
  [[nodiscard]] std::uint64_t ticks(std::size_t row) const {
    constexpr double per_observation = 4096;
    return static_cast<std::uint64_t>(static_cast<std::int64_t>((*this)[row] * per_observation));
  }

  /// The total of n listed rows.
  [[nodiscard]] std::size_t total_of(const std::uint32_t* listed, std::size_t n) const {
    if (!given()) return n;
    return static_cast<std::size_t>(
        sum_of(n, [=, count = by_row_](std::size_t i) { return count[listed[i]]; }));
  }

  /// Calls work(count), where count(row) costs nothing if none were given.
  template <class Work>
  BNPCI_INLINE auto with(const Work& work) const {
    if (given()) return work([count = by_row_](std::size_t row) { return count[row]; });
    return work([](std::size_t) { return 1.0; });
  }

  /// Of term(row) over all observations, or over those of `size` rows from `begin`.
  template <class Term>
  [[nodiscard]] double sum(const Term& term) const {
    return sum(0, rows_, term);
  }
  template <class Term>
  [[nodiscard]] double sum(std::size_t begin, std::size_t size, const Term& term) const {
    return with([&](const auto& count) {
      return sum_of(size, [=](std::size_t i) { return count(begin + i) * term(begin + i); });
    });
  }
  template <class A, class B>
  [[nodiscard]] double dot(const A* a, const B* b) const {
    return sum([=](std::size_t i) { return double{a[i]} * b[i]; });
  }
  [[nodiscard]] double mean(const double* values) const {
    return sum([=](std::size_t i) { return values[i]; }) / total_;
  }
  /// Subtracts the mean, and returns the sum of squares that is left.
  double centre(double* values) const {
    for_rows(rows_, [values, middle = mean(values)](std::size_t i) { values[i] -= middle; });
    return dot(values, values);
  }

 private:
  const double* by_row_ = nullptr;
  std::size_t rows_;
  double total_;
};

}  // namespace bnpci::detail
