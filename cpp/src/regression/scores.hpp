// Two scales for a numeric column: its own, and smooth normal scores.
#pragma once

#include <array>
#include <cstddef>

#include "data/values.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// Values of mean 0 and variance 1. A tied value stands for a whole interval: that is what
/// breaking ties at random gives on average, with no noise and no effect of row order.
struct Intervals {
  Buffer<double> centre;
  Buffer<float> half_width;  ///< empty if there are no ties
};

struct Scores {
  Intervals raw;
  /// Empty if the raw values are nearly normal already.
  Intervals normal;
  /// Mean log slope from raw to normal: near 0 for normal data, 0.18 for uniform, 0.42 for
  /// exponential.
  double log_jacobian = 0;
  /// The column is mean + deviation * raw.
  double mean = 0;
  double deviation = 1;
  std::array<double, 2> range{};
  std::size_t distinct = 0;
  /// The sum of the squared shares of the values that repeat.
  double tie_chance = 0;
};

/// The normal scores are linear between a few knots. Exact ones would add rank noise, which two
/// columns with the same order share. They are left out if `log_jacobian` is below `tolerance`.
/// The column must not be constant.
Scores make_scores(const Column& column, const Buffer<KeyedRow>& sorted, const Counts& counts,
                   double tolerance);

}  // namespace bnpci::detail
