// The misfit check: can an effect of Z that both fits missed explain the evidence of dependence?
//
// Such an effect is twice as strong in the sum of the two features that carry the finding as in
// either, and makes that sum alike in rows that are near each other in Z. True dependence does not.
#pragma once

#include <optional>

#include "adaptive/evidence/evidence.hpp"
#include "adaptive/features/features.hpp"
#include "regression/design.hpp"

namespace bnpci::detail {

/// Both columns, less the means of their neighbours in Z.
struct Readjusted {
  Features x;
  Features y;
  double spurious = 0;  ///< as for `Dispersion`
  double log_odds = 0;  ///< that an effect was missed, and is not chance
  /// Whether the missed effect was plain enough to tell the user.
  bool beyond_doubt = false;
};

/// Empty if no missed effect shows.
std::optional<Readjusted> check_for_misfit(const Features& x, const Features& y,
                                           const FeaturePair& link, const Design& design,
                                           double design_effect);

}  // namespace bnpci::detail
