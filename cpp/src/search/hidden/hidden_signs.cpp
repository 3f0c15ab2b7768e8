#include "search/hidden/hidden_signs.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// What one column adds to another's log likelihood by least squares, less the part by chance.
struct Gain {
  double slope = 0;
  double whole = 0;  ///< with any curve
};

/// Each sign is of a pair, the earlier column first. docs/formulas.md says why each holds.
class HiddenSigns {
 public:
  HiddenSigns(const Dag& dag, const ByPair<double>& probabilities, const Knowledge& knowledge,
              const LocalScore& local)
      : dag_(dag),
        neighbours_(neighbours_in(dag)),
        probabilities_(probabilities),
        knowledge_(knowledge),
        local_(local) {}

  [[nodiscard]] double p_edge(std::size_t a, std::size_t b) const {
    return probabilities_(a, b) + probabilities_(b, a);
  }

  [[nodiscard]] double log_odds(std::size_t a, std::size_t b) const {
    const Gain own = gain(a, b, dag_[b]);
    const double curve = 1 - std::max(own.slope, 0.0) / std::max(own.whole, 1.0);
    const auto effects = static_cast<double>(neighbours_[a].size() - dag_[a].size());
    return tuning::hidden_log_odds +
           tuning::hidden_strength_weight * std::log(squared_correlation(own)) +
           tuning::hidden_curve_weight * curve + tuning::hidden_overlap_weight * overlap(a, b) +
           tuning::hidden_factor_weight * std::log1p(one_factor_triangles(a, b)) +
           tuning::hidden_hub_weight * std::log1p(effects) +
           tuning::hidden_leak_weight * leak(a, b) + tuning::hidden_lead_weight * lead(a, b);
  }

 private:
  [[nodiscard]] Gain gain(std::size_t parent, std::size_t child, const Columns& given) const {
    const Columns others = without(given, parent);
    const AdditiveFit fit = local_.fit(child, others);
    const Association seen = local_.associations(child, fit, {parent})[0];
    const double chance = seen.freedom * local_.design_effect(parent, child) / 2;
    const double curved = local_.fit(child, with(others, parent)).score() - fit.score() +
                          local_.edge_cost(parent, child);
    return {seen.statistic / 2 - chance, std::max(seen.statistic / 2, curved) - chance};
  }

  [[nodiscard]] double squared_correlation(Gain gain) const {
    return -std::expm1(-2 * std::max(gain.whole, 1.0) / local_.total());
  }

  /// The share of the two columns' neighbours that they have in common.
  [[nodiscard]] double overlap(std::size_t a, std::size_t b) const {
    double both = 0;
    double either = 1;
    for (std::size_t c = 0; c < dag_.size(); ++c) {
      if (c == a || c == b) continue;
      both += p_edge(a, c) * p_edge(b, c);
      either += p_edge(a, c) + p_edge(b, c);
    }
    return both / (either - both);
  }

  /// One cause of three columns leaves each correlation above the product of the other two.
  [[nodiscard]] double one_factor_triangles(std::size_t a, std::size_t b) const {
    const auto square = [&](std::size_t x, std::size_t y) {
      return squared_correlation(gain(std::min(x, y), std::max(x, y), {}));
    };
    const Columns common = common_neighbours(neighbours_, a, b);
    return static_cast<double>(std::count_if(common.begin(), common.end(), [&](std::size_t c) {
      const std::array<double, 3> sides{square(a, b), square(a, c), square(b, c)};
      return std::pow(*std::min_element(sides.begin(), sides.end()), 2) >
             sides[0] * sides[1] * sides[2];
    }));
  }

  /// What the causes of a still say about b, on a logarithmic scale. A true cause blocks it all.
  [[nodiscard]] double leak(std::size_t a, std::size_t b) const {
    double total = 0;
    for (const std::size_t earlier : dag_[a]) {
      if (!contains(dag_[b], earlier))
        total += gain(earlier, b, dag_[b]).whole / local_.design_effect(earlier, b);
    }
    return std::copysign(std::log1p(std::abs(total)), total);
  }

  /// The log odds of the direction, if the data gave them.
  [[nodiscard]] double lead(std::size_t a, std::size_t b) const {
    if (!knowledge_.allows(a, b) || !knowledge_.allows(b, a)) return 0;
    return std::log((probabilities_(a, b) + tuning::min_direction_probability) /
                    (probabilities_(b, a) + tuning::min_direction_probability));
  }

  const Dag& dag_;
  Dag neighbours_;
  const ByPair<double>& probabilities_;
  const Knowledge& knowledge_;
  const LocalScore& local_;
};

/// One hidden cause of three columns makes all three of their edges. So where it has made two, and
/// the third leans that way too, that moves halfway up to the weaker of them.
ByPair<double> with_closed_triangles(const ByPair<double>& shares, const Dag& dag) {
  const Dag neighbours = neighbours_in(dag);
  ByPair<double> closed = shares;
  for (const auto& [a, b] : edges_of(dag)) {
    for (const std::size_t c : common_neighbours(neighbours, a, b)) {
      const double weaker = std::min(shares(a, c), shares(b, c));
      if (weaker > tuning::hidden_edge_probability && shares(a, b) > tuning::unweighed_hidden_share)
        closed(a, b) = closed(b, a) = std::max(closed(a, b), (shares(a, b) + weaker) / 2);
    }
  }
  return closed;
}

}  // namespace

ByPair<double> hidden_shares(const Columns& order, const Dag& dag,
                             const ByPair<double>& probabilities, const Knowledge& knowledge,
                             const LocalScore& local) {
  const HiddenSigns signs(dag, probabilities, knowledge, local);
  ByPair<double> shares(order.size(), tuning::unweighed_hidden_share);
  for_tasks(order.size(), order.size() * tile_rows, [&](std::size_t later) {
    check_cancelled();
    const std::size_t b = order[later];
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const std::size_t a = order[earlier];
      if (signs.p_edge(a, b) >= tuning::min_weighed_edge)
        shares(a, b) = shares(b, a) = posterior(signs.log_odds(a, b), 0.5);
    }
  });
  return with_closed_triangles(shares, dag);
}

}  // namespace bnpci::detail
