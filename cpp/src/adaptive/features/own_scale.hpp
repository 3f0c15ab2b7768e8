// A column in the user's own units, beside what Z leaves of it. Contrasts are made from these.
#pragma once

#include <array>
#include <cstddef>

#include "runtime/buffer.hpp"

namespace bnpci::detail {

struct OwnScale {
  [[nodiscard]] bool empty() const { return residual.empty(); }
  /// The column is mean + unit * centred[row]. Two values count as 0 and 1.
  [[nodiscard]] const float* centred() const { return (values.empty() ? residual : values).data(); }

  bool two_valued = false;
  std::array<double, 2> range{};
  double mean = 0;
  double unit = 1;
  Buffer<float> values;  ///< empty if there is no Z, when they are the residuals
  Buffer<float> residual;
};

}  // namespace bnpci::detail
