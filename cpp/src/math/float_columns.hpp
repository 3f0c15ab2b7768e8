// Products of a vector with several columns of floats. Four columns share each load and store.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>
#include <vector>

#include "math/f32x8.hpp"
#include "runtime/cpu.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

class FloatColumns {
 public:
  void push_back(const float* column) { columns_.push_back(column); }
  [[nodiscard]] std::size_t size() const { return columns_.size(); }

  /// to[i] += the sum over k of weights[k] column_k[first + i], for i < rows.
  void add_combination(const double* weights, std::size_t first, std::size_t rows,
                       float* to) const {
    for (std::size_t k = 0; k < size(); k += width) {
      std::array<float, width> times{};
      for (std::size_t j = 0; j < std::min(width, size() - k); ++j)
        times[j] = static_cast<float>(weights[k + j]);
      for_rows(rows, [=, of = four(k, first)](std::size_t i) {
        to[i] += (times[0] * of[0][i] + times[1] * of[1][i]) +
                 (times[2] * of[2][i] + times[3] * of[3][i]);
      });
    }
  }

  /// sums[k] -= the sum over i < rows of other[i] column_k[first + i]. To keep about six digits,
  /// the rows should be one tile.
  void subtract_products(const float* other, std::size_t first, std::size_t rows,
                         double* sums) const {
    for (std::size_t k = 0; k < size(); k += width) {
      const std::array<double, width> found = vectorised([=, of = four(k, first)] {
        std::array<f32x8, width> lanes{};
        std::size_t i = 0;
        for (; i + 8 <= rows; i += 8) {
          f32x8 shared{};
          std::memcpy(&shared, other + i, sizeof shared);
          BNPCI_UNROLL
          for (std::size_t j = 0; j < width; ++j) {
            f32x8 own{};
            std::memcpy(&own, of[j] + i, sizeof own);
            lanes[j] += own * shared;
          }
        }
        std::array<double, width> totals{};
        for (std::size_t j = 0; j < width; ++j) {
          for (std::size_t lane = 0; lane < 8; ++lane) totals[j] += lanes[j][lane];
          for (std::size_t last = i; last < rows; ++last) totals[j] += of[j][last] * other[last];
        }
        return totals;
      });
      for (std::size_t j = 0; j < std::min(width, size() - k); ++j) sums[k + j] -= found[j];
    }
  }

 private:
  static constexpr std::size_t width = 4;

  /// From column k on. The last column stands in for those past the end.
  [[nodiscard]] std::array<const float*, width> four(std::size_t k, std::size_t first) const {
    std::array<const float*, width> found{};
    for (std::size_t j = 0; j < width; ++j)
      found[j] = columns_[std::min(k + j, size() - 1)] + first;
    return found;
  }

  std::vector<const float*> columns_;
};

}  // namespace bnpci::detail
