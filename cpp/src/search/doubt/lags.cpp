#include "search/doubt/lags.hpp"

#include <algorithm>
#include <cmath>

#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The squared partial correlation that gives this statistic, less the part by chance.
double share_explained(Association seen, const LocalScore& local) {
  return -std::expm1(-std::max(seen.statistic - seen.freedom, 1.0) / local.total());
}

Association association(Arrow link, const Columns& given, const LocalScore& local) {
  return local.associations(link.effect, local.fit(link.effect, given), {link.cause})[0];
}

/// A curve, or an effect on the spread, counts as a slope as strong.
double squared_strength(Arrow link, const Columns& parents, const LocalScore& local) {
  const Columns others = without(parents, link.cause);
  Association seen = association(link, others, local);
  seen.statistic =
      std::max(seen.statistic, 2 * local.gain(link.effect, with(others, link.cause), link.cause));
  return share_explained(seen, local);
}

}  // namespace

void doubt_lagged_links(ByPair<double>& probabilities, const Dag& dag, const ColumnRoles& roles,
                        const Knowledge& knowledge, const LocalScore& local) {
  Dag past(dag.size());
  for (const auto& [cause, effect] : edges_of(dag)) {
    if (!roles.has_causes(cause)) past[effect].push_back(cause);
  }
  for_tasks(dag.size(), dag.size() * tile_rows, [&](std::size_t effect) {
    for (std::size_t cause = 0; cause < dag.size() && roles.has_causes(effect); ++cause) {
      const std::size_t now = roles.present[cause].value_or(effect);
      if (now == cause || now == effect || contains(knowledge.required(effect), cause) ||
          probabilities(cause, effect) < tuning::min_weighed_edge)
        continue;
      check_cancelled();
      // A link that shows only given the causes within the step may just offset those.
      double own = squared_strength({cause, effect}, dag[effect], local);
      if (past[effect] != dag[effect])
        own = std::min(own, squared_strength({cause, effect}, past[effect], local));
      const Columns either_past = union_of(past[effect], past[now]);
      const double within_step =
          share_explained(association({now, effect}, either_past, local), local);
      const double echo =
          std::pow(tuning::faint_echo, 2) + std::pow(tuning::echo_share, 2) * within_step;
      probabilities(cause, effect) *= own / (own + echo);
    }
  });
}

}  // namespace bnpci::detail
