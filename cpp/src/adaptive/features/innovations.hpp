// What is new in each row, given its relatives.
#pragma once

#include "adaptive/features/features.hpp"
#include "data/kinship.hpp"

namespace bnpci::detail {

/// The smoothest features, filtered so that related rows are nearly uncorrelated, as generalised
/// least squares would. Their rows count nearly in full, but what whole clusters or slow cycles
/// share is all but lost. `features` must have its persistence.
Features innovations_of(const Features& features, const Kinship& kinship);

}  // namespace bnpci::detail
