#include "search/hidden/hidden_causes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "search/hidden/hidden_signs.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The search gave every edge prior odds of one over the columns. Here those of a pair are the
/// share of faint pairs, for each neighbour that its columns have in common.
void add_faint_edges(SearchResult& found, double faint_share, const Knowledge& knowledge) {
  const Dag neighbours = neighbours_in(found.dag);
  const auto columns = static_cast<double>(found.order.size());
  ByPair<double>& p = found.probabilities;
  for (std::size_t later = 0; later < found.order.size(); ++later) {
    check_cancelled();
    const std::size_t b = found.order[later];
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const std::size_t a = found.order[earlier];
      const double before = p(a, b) + p(b, a);
      if (before == 0 || before >= 0.5 || contains(neighbours[b], a)) continue;
      const auto common = static_cast<double>(common_neighbours(neighbours, a, b).size());
      const double odds =
          std::pow(before / (1 - before), tuning::temperature) * columns * faint_share * common;
      const double gained = odds / (1 + odds) - before;
      if (gained <= 0) continue;
      const double forward = !knowledge.allows(a, b) ? 0 : knowledge.allows(b, a) ? 0.5 : 1;
      p(a, b) += gained * forward;
      p(b, a) += gained * (1 - forward);
      if (odds > 1 && forward > 0 && found.dag[b].size() < knowledge.most_parents())
        found.dag[b] = with(found.dag[b], a);
    }
  }
}

}  // namespace

SearchResult with_hidden_causes(SearchResult found, const std::vector<DoubleCollider>& colliders,
                                double faint_share, const Knowledge& knowledge,
                                const LocalScore& local) {
  add_faint_edges(found, faint_share, knowledge);
  for (const auto& [separation, middle] : colliders) {
    found.dag[separation.y] = without(found.dag[separation.y], separation.x);
    found.separations.push_back(separation);
  }
  for (const Query& apart : found.separations) {
    if (joins(found.dag, apart.x, apart.y)) continue;
    found.probabilities(apart.x, apart.y) = found.probabilities(apart.y, apart.x) = 0;
  }
  found.hidden_shares =
      hidden_shares(found.order, found.dag, found.probabilities, knowledge, local);
  for (const auto& [separation, middle] : colliders) {
    double& share = found.hidden_shares(middle, separation.y);
    found.hidden_shares(separation.y, middle) = share =
        std::max(share, tuning::double_collider_share);
  }
  for (std::size_t a = 0; a < found.dag.size(); ++a) {
    for (std::size_t b = 0; b < found.dag.size(); ++b) {
      if (knowledge.vouches_for(a, b)) found.hidden_shares(a, b) = found.hidden_shares(b, a) = 0;
    }
  }
  return found;
}

std::vector<Arrow> suspect_edges(const Dag& dag, const SearchResult& confounded) {
  std::vector<Arrow> found;
  for (const auto& [a, b] : edges_of(dag)) {
    const double p_edge = confounded.probabilities(a, b) + confounded.probabilities(b, a);
    if (p_edge * confounded.hidden_shares(a, b) > tuning::hidden_edge_probability)
      found.push_back({a, b});
  }
  return found;
}

void doubt_given_directions(SearchResult& found, const Knowledge& knowledge, const Signs& signs) {
  for (const auto& [cause, effect] : edges_of(found.dag)) {
    if (knowledge.allows(effect, cause) || knowledge.vouches_for(cause, effect)) continue;
    const double ruled_out = posterior(-signs.support({cause, effect}), 0.5);
    double& share = found.hidden_shares(cause, effect);
    found.hidden_shares(effect, cause) = share += (1 - share) * ruled_out / 2;
  }
}

}  // namespace bnpci::detail
