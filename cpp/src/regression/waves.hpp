// One projection for all of a column's features, on smooth waves of Z and of the column's own fit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "regression/design.hpp"

namespace bnpci::detail {

/// About -cos(pi u), for the quantile u that a rank code stands for. Chebyshev's polynomials of it
/// are the faster waves.
inline float first_wave_at(std::uint32_t rank_code) {
  const float t = static_cast<float>(static_cast<std::int32_t>(rank_code >> 1U)) * 0x1p-30F - 1;
  return t * (1.5F - 0.5F * t * t);
}

/// Functions of Z that are likely to guide how a column's shape changes. Any may be empty.
struct Guides {
  const Coordinate& level;
  const Coordinate& log_spread;
  const Groups* classes = nullptr;  ///< whose means are always removed
};

/// Gives a feature's values from a row on, to the end of that row's `Tile`.
using FeatureRuns = std::function<float*(std::size_t feature, std::size_t row)>;

/// Subtracts from each feature the blocks of waves that repay their parameters. Returns the number
/// of parameters that the first took.
double remove_waves(const FeatureRuns& runs, std::size_t features, const Guides& guides,
                    const Design& design, double design_effect);

}  // namespace bnpci::detail
