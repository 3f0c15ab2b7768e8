// Functions of the residuals' ranks, for rows that may each cover an interval.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "regression/scores.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// The residuals' distribution comes from a fine histogram. Unlike a sort, that varies smoothly
/// with the data, so rounding cannot reorder near ties.
class Quantiles {
 public:
  Quantiles(Intervals residuals, const Counts& counts);

  /// The mean over each row's interval of one function of the quantile u: for `feature` 0 the
  /// level, for 1 the spread, and then cos((feature + 1) pi u). The mean of all is removed.
  [[nodiscard]] Buffer<double> evaluate(std::size_t feature) const;

  /// The leading 16 bits of each row's quantile.
  [[nodiscard]] Buffer<std::uint16_t> codes() const;

 private:
  [[nodiscard]] bool tied() const { return !high_.empty(); }
  [[nodiscard]] float high(std::size_t row) const { return tied() ? high_[row] : low_[row] + 1; }
  void place_rows(const Intervals& residuals, std::size_t bins);
  void count_rows();

  Counts counts_;
  /// The ends of each row's interval, in bins. It is one bin wide, and wider for a tie.
  Buffer<float> low_;
  Buffer<float> high_;         // empty if there are no ties
  std::vector<double> below_;  // the quantile at each bin's lower edge
  std::vector<double> level_;  // the level and cos(pi u) in the middle of each bin
  std::vector<double> cosine_;
};

}  // namespace bnpci::detail
