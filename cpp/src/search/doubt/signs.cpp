#include "search/doubt/signs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "math/special.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {

Signs::Signs(const Columns& order, const Dag& dag, const LocalScore& local)
    : dag_(dag), neighbours_(neighbours_in(dag)), local_(local) {
  for (const std::size_t effect : order) {
    check_cancelled();
    for (const std::size_t cause : dag[effect]) {
      const AdditiveFit others = local.fit(effect, without(dag[effect], cause));
      beyond_slope_[std::minmax(cause, effect)] =
          2 * local.gain(effect, dag[effect], cause) -
          local.associations(effect, others, {cause})[0].statistic;
    }
    for (const std::size_t cause : dag[effect])
      colliders_[{cause, effect}] = collider_evidence({cause, effect});
  }
}

double Signs::probability(Arrow edge, double share) const {
  const double verdict = 0.5 + tuning::rough_model_weight * (share - 0.5);
  return posterior(tuning::collider_weight * colliders_.at({edge.cause, edge.effect}) +
                       log_odds_of_effect(edge.effect, edge.cause) -
                       log_odds_of_effect(edge.cause, edge.effect),
                   verdict);
}

double Signs::support(Arrow edge) const {
  double most = colliders_.at({edge.cause, edge.effect});
  for (const std::size_t earlier : dag_[edge.cause]) {
    if (!contains(dag_[edge.effect], earlier))
      most = std::max(most, -log_factor_of_collider(earlier, edge.cause, edge.effect));
  }
  return most;
}

std::vector<double> Signs::squared_correlations(std::size_t column, const Columns& others) const {
  const std::vector<Association> seen = local_.associations(column, {}, others);
  std::vector<double> squares(others.size());
  for (std::size_t i = 0; i < others.size(); ++i) {
    const auto edge = beyond_slope_.find(std::minmax(column, others[i]));
    const double statistic =
        std::max(seen[i].statistic, edge == beyond_slope_.end() ? 0 : edge->second);
    const double chance = seen[i].freedom * local_.design_effect(column, others[i]);
    squares[i] = -std::expm1(-std::max(statistic - chance, 0.0) / local_.total());
  }
  return squares;
}

double Signs::log_factor_of_collider(std::size_t a, std::size_t m, std::size_t c) const {
  const double noise = local_.design_effect(a, c) / local_.total();
  const auto density = [&](double r) {
    const double faint =
        std::sqrt(tuning::faint_correlations[0] * tuning::faint_correlations[1] + noise);
    const double edge = std::sqrt(tuning::coefficient_variance + noise);
    return normal_density(r / faint) / faint +
           tuning::near_edge_odds * normal_density(r / edge) / edge;
  };
  const double seen = std::sqrt(squared_correlations(c, {a})[0]);
  const std::vector<double> legs = squared_correlations(m, {a, c});
  const double passed = std::sqrt(legs[0] * legs[1]);
  return std::log(density(seen) / density(seen - passed));
}

double Signs::collider_evidence(Arrow edge) const {
  double most = 0;
  for (const std::size_t other : without(dag_[edge.effect], edge.cause))
    most = std::max(most, log_factor_of_collider(edge.cause, edge.effect, other));
  for (const std::size_t earlier : dag_[edge.cause]) {
    const double upstream = colliders_.at({earlier, edge.cause});
    if (upstream <= most || contains(dag_[edge.effect], earlier)) continue;
    most = std::max(most,
                    std::min(upstream, -log_factor_of_collider(earlier, edge.cause, edge.effect)));
  }
  return most;
}

double Signs::log_odds_of_effect(std::size_t column, std::size_t other) const {
  Columns around = neighbours_[column];
  for (const std::size_t near : neighbours_[other]) {
    if (near != column && !joins(dag_, near, column)) around.push_back(near);
  }
  const std::vector<double> squares = squared_correlations(column, around);
  const double shared = std::accumulate(squares.begin(), squares.end(), 1 / local_.total());
  const std::size_t other_effects =
      neighbours_[column].size() - dag_[column].size() - (contains(dag_[other], column) ? 1 : 0);
  return tuning::inheritance_weight * std::log(shared / static_cast<double>(1 + other_effects)) -
         (local_.is_nominal(column) ? tuning::label_log_odds : 0);
}

}  // namespace bnpci::detail
