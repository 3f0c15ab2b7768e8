// How much a column's features resemble each other in related rows.
#pragma once

#include <vector>

#include "adaptive/features/features.hpp"
#include "data/kinship.hpp"

namespace bnpci::detail {

/// The value for `Features::persistence`. Pairs of related rows are of kinds: one for a shared
/// cluster, or one for each lag of a series. Each entry is a channel's correlation over a kind,
/// times the root of that kind's pairs a row. So 1 plus the dot product of two columns' entries is
/// the factor by which kinship multiplies the variance of a score (Bartlett, 1935; Moulton, 1986).
std::vector<std::vector<double>> persistence_of(const Features& features, const Kinship& kinship);

}  // namespace bnpci::detail
