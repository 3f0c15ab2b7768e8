// A building block of the regression on Z, and the rule that decides whether it is worth having.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include "data/counts.hpp"
#include "regression/tuning.hpp"

namespace bnpci::detail {

/// A term's fit to a residual.
struct Proposal {
  double explained = 0;  ///< sum of squares
  double parameters = 0;
  double search = 0;  ///< the `search_cost` of finding it
  /// The squared error of approximation that each parameter suggests, beside that of a spline.
  double roughness = 1;
  /// The fewest rows that decide one parameter, or 0 if they share the rows evenly.
  double fewest_rows = 0;

  /// a k + b sqrt(k) + c + search, for k parameters, in units of twice the log likelihood.
  [[nodiscard]] double cost() const {
    return tuning::cost_per_parameter * parameters +
           tuning::cost_per_deviation * std::sqrt(parameters) + tuning::cost_per_term + search;
  }
};

/// What choosing the best of several alternatives adds to the cost.
inline double search_cost(std::size_t alternatives) {
  return tuning::cost_per_log_alternative * std::log(static_cast<double>(alternatives));
}

/// Two unfitted effects that each gain g move a score by about g / sqrt(rows) standard deviations.
inline double negligible_gain(double rows) {
  return tuning::negligible_deviations * std::sqrt(rows);
}
/// A step that gains less is the last of its kind.
inline double least_step_gain(double rows) { return tuning::step_share * negligible_gain(rows); }

/// What the other terms leave to explain. Its mean is 0.
struct Residual {
  const double* values = nullptr;  ///< each times its row's count
  Counts counts;
  double squares = 0;
  /// Rows less the other terms' parameters.
  double freedom = 0;
  /// Skewness beyond that of ordinary noise. It is 0 unless the noise is a few rare events.
  double excess_skew = 0;
  /// How much more chance gains for this term, because rows are related.
  double design_effect = 1;

  [[nodiscard]] double variance() const { return squares / freedom; }

  /// -(freedom - k / 2) log(1 - explained / squares): twice the log likelihood that k parameters
  /// gain.
  [[nodiscard]] double improvement(const Proposal& proposal) const {
    const double left = std::max(1 - proposal.explained / squares, 1e-13);
    return -(freedom - proposal.parameters / 2) * std::log(left);
  }

  /// One rare event among a few rows is many standard deviations, but no surprise. So the gain
  /// beyond chance is read as Pearson's statistic m e^2 of a Poisson count with mean m, and
  /// replaced by the deviance 2 m ((1 + e) log(1 + e) - e).
  [[nodiscard]] double skew_corrected(double gain, const Proposal& proposal) const {
    if (excess_skew == 0 || gain <= proposal.parameters) return gain;
    const double rows = proposal.fewest_rows > 0
                            ? proposal.fewest_rows
                            : counts.total() / std::max(proposal.parameters, 1.0);
    const double expected = rows / (excess_skew * excess_skew);
    const double excess = std::sqrt((gain - proposal.parameters) / expected);
    return proposal.parameters + 2 * expected * ((1 + excess) * std::log1p(excess) - excess);
  }

  /// The improvement, corrected for related rows and rare events, less the cost.
  [[nodiscard]] double net_gain(const Proposal& proposal) const {
    if (proposal.parameters > freedom - 1) return -freedom;
    return skew_corrected(improvement(proposal) / design_effect, proposal) - proposal.cost();
  }
};

/// Whether `a` is more than `b` by more than rounding, which varies with the order of rows.
inline bool exceeds(double a, double b) { return a > b + 1e-7 * (std::abs(b) + 1e-20); }

/// The proposal of highest net gain among those offered.
class BestProposal {
 public:
  explicit BestProposal(const Residual& residual) : residual_(residual) {}

  /// Returns whether this one is the best so far.
  bool offer(const Proposal& proposal) {
    const double net_gain = residual_.net_gain(proposal);
    if (!exceeds(net_gain, net_gain_)) return false;
    best_ = proposal;
    net_gain_ = net_gain;
    return true;
  }
  [[nodiscard]] const Proposal& get() const { return best_; }
  [[nodiscard]] double net_gain() const { return net_gain_; }

 private:
  const Residual& residual_;
  Proposal best_;
  double net_gain_ = std::numeric_limits<double>::lowest();
};

class Term {
 public:
  Term() = default;
  Term(const Term&) = delete;
  Term(Term&&) = delete;
  Term& operator=(const Term&) = delete;
  Term& operator=(Term&&) = delete;
  virtual ~Term() = default;

  virtual Proposal propose(const Residual& residual) = 0;
  /// Writes each row's value of the last proposal, which must explain something.
  virtual void write(float* values, std::size_t n) const = 0;
  /// Adds, roughly, the weight of each row in its own fitted value, as of the last `write`. Terms
  /// that spread their weight over many rows add nothing.
  virtual void add_leverage(float* /*leverage*/, std::size_t /*n*/) const {}
};

}  // namespace bnpci::detail
