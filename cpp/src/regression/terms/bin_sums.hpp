// Sums over the rows in a bin.
#pragma once

#include <cstddef>

#include "math/f64x4.hpp"

namespace bnpci::detail {

/// Of 1, a value p, and p^2.
struct PositionSums {
  double rows = 0;
  double p = 0;
  double pp = 0;

  BNPCI_INLINE void add(double value, double count) {
    add_to<2>(this, f64x4{count, count * value, 0, 0});
    pp += count * value * value;
  }
  PositionSums operator+(const PositionSums& o) const {
    return {rows + o.rows, p + o.p, pp + o.pp};
  }
};

/// Of the residual r, and r p.
struct ResidualSums {
  double r = 0;
  double rp = 0;

  BNPCI_INLINE void add(double residual, double p) {
    add_to<2>(this, f64x4{residual, residual * p, 0, 0});
  }
  ResidualSums operator+(const ResidualSums& o) const { return {r + o.r, rp + o.rp}; }
};

/// Adds up pairs of neighbours among `count` bins. `merged` may be `sums`.
template <class Sums>
void merge_neighbours(const Sums* sums, std::size_t count, Sums* merged) {
  for (std::size_t i = 0; 2 * i < count; ++i) merged[i] = sums[2 * i] + sums[2 * i + 1];
}

}  // namespace bnpci::detail
