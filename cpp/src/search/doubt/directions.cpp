#include "search/doubt/directions.hpp"

#include <algorithm>

#include "search/tuning.hpp"

namespace bnpci::detail {

void doubt_directions(ByPair<double>& probabilities, double p_model, const Columns& order,
                      const Dag& dag, const Knowledge& knowledge, const Signs& signs) {
  for (std::size_t later = 0; later < order.size(); ++later) {
    check_cancelled();
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const std::size_t a = order[earlier];
      const std::size_t b = order[later];
      const double p_edge = probabilities(a, b) + probabilities(b, a);
      if (p_edge == 0 || !knowledge.allows(a, b) || !knowledge.allows(b, a)) continue;
      const double own = probabilities(a, b) / p_edge;
      const bool is_edge = contains(dag[b], a);
      double share =
          p_model * own + (1 - p_model) * (is_edge ? signs.probability({a, b}, own) : 0.5);
      if (is_edge) share = std::max(share, tuning::min_best_guess_share);
      probabilities(a, b) = p_edge * share;
      probabilities(b, a) = p_edge * (1 - share);
    }
  }
}

}  // namespace bnpci::detail
