// A fit by a few networks, which follow several bent directions of Z at once, as no term does.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

#include "regression/design.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

struct EnsembleFit {
  /// The response less the networks' mean.
  Buffer<double> residual;
  /// The rows that were learnt from, and for each the error of the network that never saw it.
  Buffer<std::uint32_t> sample;
  Buffer<double> unseen_errors;
  /// As many as would make a least-squares fit flatter itself as much.
  double parameters = 0;
};

/// Whether the networks take this axis as an input.
bool is_network_input(const Axis& axis);

/// Says from so many of the first unseen errors whether the other networks are worth training.
using Promising = std::function<bool(const EnsembleFit&, std::size_t)>;

/// The response has mean 0 and must vary. The order of rows plays no part.
std::optional<EnsembleFit> fit_ensemble(const Buffer<double>& response, const Design& design,
                                        const Promising& promising);

}  // namespace bnpci::detail
