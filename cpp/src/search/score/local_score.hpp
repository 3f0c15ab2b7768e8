// The score of one column given its parents. It is all that a search knows of the data.
//
// Scores are in nats, and only differences for one child have meaning. docs/formulas.md has the
// models, and tests/naive_score.py a plain copy.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "search/canonical_table.hpp"
#include "search/score/fit.hpp"

namespace bnpci::detail {

class Basis;

/// Threads may share it.
class LocalScore {
 public:
  /// The rows are some of the table's, and complete. `log_odds` favours
  /// edges.
  LocalScore(const Rows& rows, const CanonicalTable& table, double log_odds);
  LocalScore(const LocalScore&) = delete;
  LocalScore(LocalScore&&) = delete;
  LocalScore& operator=(const LocalScore&) = delete;
  LocalScore& operator=(LocalScore&&) = delete;
  ~LocalScore();

  [[nodiscard]] std::size_t columns() const { return blankets_.size(); }
  /// The distinct rows, and the observations that they stand for.
  [[nodiscard]] std::size_t rows() const;
  [[nodiscard]] double total() const;
  /// Each column's Markov blanket, by forward selection.
  [[nodiscard]] const Dag& blankets() const { return blankets_; }

  /// Least squares, which needs no pass over the rows, and so screens parents for the likelihood.
  [[nodiscard]] AdditiveFit fit(std::size_t child, const Columns& parents) const;
  /// What each of the others would add to a fit, the best first.
  [[nodiscard]] std::vector<Candidate> propose(std::size_t child, const AdditiveFit& fit,
                                               const Columns& others) const;
  /// How much each of the others explains beyond a fit, by its level or categories alone.
  [[nodiscard]] std::vector<Association> associations(std::size_t child, const AdditiveFit& fit,
                                                      const Columns& others) const;
  /// Whether one fit leads another by so much that the likelihood would agree.
  [[nodiscard]] bool is_decisive(std::size_t child, const AdditiveFit& better,
                                 const AdditiveFit& worse) const;

  /// The log marginal likelihood, plus the log prior odds of the edges.
  [[nodiscard]] double log_posterior(std::size_t child, const Columns& parents,
                                     const AdditiveFit& fit) const;
  /// What one parent adds to the log likelihood, given the others. Its own slope is not charged
  /// for.
  [[nodiscard]] double gain(std::size_t child, const Columns& parents, std::size_t parent) const;
  /// About how many values `log_posterior` reads.
  [[nodiscard]] std::uint64_t work(std::size_t child, const AdditiveFit& fit) const;
  /// What a better model of the child could still gain, as far as its residuals show.
  [[nodiscard]] double misfit(std::size_t child, const Columns& parents) const;

  /// Whether a column is unordered categories, or has two values.
  [[nodiscard]] bool is_nominal(std::size_t column) const;
  /// The least that an edge between two columns costs.
  [[nodiscard]] double edge_cost(std::size_t a, std::size_t b) const;
  /// How much related rows and missing values multiply the variance of a pair's scores.
  [[nodiscard]] double design_effect(std::size_t a, std::size_t b) const;

 private:
  /// Kept for the next time.
  [[nodiscard]] double log_posterior(std::size_t child, const Columns& parents) const;

  mutable std::mutex mutex_;
  mutable std::map<std::pair<std::size_t, Columns>, double> kept_;
  std::unique_ptr<Basis> basis_;
  Dag blankets_;
};

}  // namespace bnpci::detail
