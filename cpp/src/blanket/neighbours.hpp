// How well a set of columns predicts the target in any shape, by its nearest neighbours.
#pragma once

#include <vector>

#include "blanket/screen.hpp"

namespace bnpci::detail {

/// For `others` with each of the continuous `candidates`: the log likelihood of the target, up to a
/// constant, if each row is predicted by its neighbours' mean. Counts play no part, so a test must
/// confirm it.
std::vector<double> neighbour_scores(const Screen& screen, std::size_t target,
                                     const Columns& others, const Columns& candidates);

}  // namespace bnpci::detail
