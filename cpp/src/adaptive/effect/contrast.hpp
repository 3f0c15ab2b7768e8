// Differences, slopes and risk ratios, from what Z leaves of two columns.
#pragma once

#include "adaptive/features/features.hpp"
#include "bnpci/result.hpp"
#include "data/counts.hpp"

namespace bnpci::detail {

/// What widens a contrast's interval, beyond the spread of its rows.
struct ContrastNoise {
  double dispersion = 1;
  double design_effect = 1;
  /// The share by which misfit could have shrunk it.
  double dilution = 0;
};

/// Adds the contrast and the balanced strength, where the columns have them.
void add_contrast(const Features& x, const Features& y, const Counts& counts,
                  const ContrastNoise& noise, bool x_is_outcome, Effect& effect);

}  // namespace bnpci::detail
