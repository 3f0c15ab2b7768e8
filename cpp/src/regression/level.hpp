// A column's level given Z: additive terms, then one network if they leave an interaction.
#pragma once

#include "regression/regression.hpp"
#include "regression/scores.hpp"

namespace bnpci::detail {

struct Level {
  Fit fit;
  Buffer<float> log_spread;  ///< by row; empty unless the network fitted it
  double design_effect = 1;  ///< of a parameter, if rows are related
  bool interacts = false;    ///< whether the additive terms left an interaction
};

/// The first pass of the additive fit, which is enough to choose between two scales.
Regression start_level(const Buffer<double>& response, const Design& design);

/// Goes on from `start_level`. A response that is not `binary` is standardised.
Level fit_level(Regression additive, const Intervals& response, bool binary, const Design& design);

/// Curves and surfaces, whose detail grows with the rows, take from a column's first feature what
/// the network and the waves were too coarse for. `along_level` may be null.
Fit polish(Buffer<double> feature, const Level& level, const CurveBasis* along_level,
           const Design& design);

}  // namespace bnpci::detail
