// Whether a link with a lag is an effect at all. Time settles only its direction.
//
// A hidden driver, noise in a measurement or too long a step also lets one series predict another.
// Such echoes are faint, or small beside how the two series move together within a step.
#pragma once

#include "search/canonical_table.hpp"
#include "search/knowledge.hpp"
#include "search/score/local_score.hpp"

namespace bnpci::detail {

/// Multiplies each link's probability by r^2 / (r^2 + e^2), for its strength r and that of an echo.
void doubt_lagged_links(ByPair<double>& probabilities, const Dag& dag, const ColumnRoles& roles,
                        const Knowledge& knowledge, const LocalScore& local);

}  // namespace bnpci::detail
