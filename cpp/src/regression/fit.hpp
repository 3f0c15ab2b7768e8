#pragma once

#include <utility>
#include <vector>

#include "runtime/buffer.hpp"

namespace bnpci::detail {

struct Fit {
  /// Takes on a further fit to this one's residual.
  void continue_with(Fit more) {
    residual = std::move(more.residual);
    squares = more.squares;
    parameters += more.parameters;
    absorbed += more.absorbed;
    roughness += more.roughness;
  }

  Buffer<double> residual;
  double squares = 0;  ///< exactly 0 if only rounding is left
  double parameters = 0;
  /// The rows' worth of noise that they take up, which is more if rows are related.
  double absorbed = 0;
  /// The parameters that approximate an effect of unknown form, each times its term's roughness.
  /// Over the rows, it suggests the share of the residual that is still a function of Z.
  double roughness = 0;
  /// The part of that which is a precaution, and does not come from what the fit found.
  double unseen = 0;
  /// By row, if it was asked for and could matter.
  Buffer<float> leverage;
  /// How much each Z column, in the given order, seemed to matter.
  std::vector<double> relevance;
};

}  // namespace bnpci::detail
