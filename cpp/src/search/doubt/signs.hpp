// The signs of each edge's direction that survive faint effects of hidden causes.
#pragma once

#include <map>
#include <utility>
#include <vector>

#include "search/score/local_score.hpp"

namespace bnpci::detail {

class Signs {
 public:
  /// The graph and the score must outlive this.
  Signs(const Columns& order, const Dag& dag, const LocalScore& local);

  /// That an edge of the graph points as it does there. `share` is the model's probability of that.
  [[nodiscard]] double probability(Arrow edge, double share) const;
  /// The log Bayes factor, from 0, that the edge is part of a collider or that it passes on what
  /// enters its cause.
  [[nodiscard]] double support(Arrow edge) const;

 private:
  /// Of a column with each of the others, less the part by chance. For categories it is about that
  /// of the best contrast. An edge that is mostly a curve or an interaction counts as a slope as
  /// strong.
  [[nodiscard]] std::vector<double> squared_correlations(std::size_t column,
                                                         const Columns& others) const;
  /// log f(r_ac) - log f(r_ac - r_am r_mc): the evidence that m is a collider between a and c, and
  /// does not pass a correlation on. f is the density of what other paths add: a faint correlation,
  /// or that of an edge.
  [[nodiscard]] double log_factor_of_collider(std::size_t a, std::size_t m, std::size_t c) const;
  /// The strongest collider that the edge is part of, or that it must follow so as not to make a
  /// new one. The edges into its cause must have theirs.
  [[nodiscard]] double collider_evidence(Arrow edge) const;
  /// An effect inherits the associations of its causes, so it has more than its own effects
  /// explain. And a label more often shifts a quantity than results from one.
  [[nodiscard]] double log_odds_of_effect(std::size_t column, std::size_t other) const;

  const Dag& dag_;
  Dag neighbours_;
  const LocalScore& local_;
  using ByEdge = std::map<std::pair<std::size_t, std::size_t>, double>;
  ByEdge colliders_;     // by cause and effect
  ByEdge beyond_slope_;  // twice the log likelihood that no slope explains, lower column first
};

}  // namespace bnpci::detail
