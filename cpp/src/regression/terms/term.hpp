// A building block of the regression on Z, and the rule that decides whether it is worth having.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace bnpci::detail {

/// A term's fit to a residual.
struct Proposal {
  double explained = 0;  ///< sum of squares
  double parameters = 0;
  double search = 0;  ///< the `search_cost` of finding it
  /// The squared error of approximation that each parameter suggests, beside that of a spline:
  /// none for a mean at each value of Z, and more for a fit that is shrunk.
  double bias = 1;

  /// In units of twice the log likelihood. Pure noise repays it about one time in fifty. That is
  /// lenient on purpose: a missed effect of Z looks like dependence, while a spurious one only
  /// costs a little power.
  [[nodiscard]] double cost(double unevenness = 1) const {
    return 1.25 * parameters + unevenness * (2 * std::sqrt(parameters) + 3.5 + search);
  }
};

/// What choosing the best of several alternatives adds to the cost.
inline double search_cost(std::size_t alternatives) {
  return 1.4 * std::log(static_cast<double>(alternatives));
}

/// What the other terms leave to explain. Its mean is 0.
struct Residual {
  const double* values = nullptr;
  std::size_t n = 0;
  double squares = 0;
  /// Rows less the other terms' parameters.
  double freedom = 0;
  /// Kurtosis over that of normal noise. Where the noise lies in few rows, chance fits more of it.
  double unevenness = 1;

  [[nodiscard]] double variance() const { return squares / freedom; }

  /// Twice the log likelihood that a proposal gains.
  [[nodiscard]] double improvement(const Proposal& proposal) const {
    const double left = std::max(1 - proposal.explained / squares, 1e-13);
    return -(freedom - proposal.parameters / 2) * std::log(left);
  }

  [[nodiscard]] double merit(const Proposal& proposal) const {
    if (proposal.parameters > 0.6 * freedom) return -freedom;
    return improvement(proposal) - proposal.cost(unevenness);
  }
};

/// Whether `a` is more than `b` by more than rounding, which varies with the order of rows.
inline bool exceeds(double a, double b) { return a > b + 1e-7 * (std::abs(b) + 1e-20); }

/// The proposal of highest merit among those offered.
class BestProposal {
 public:
  explicit BestProposal(const Residual& residual) : residual_(residual) {}

  /// Returns whether this one is the best so far.
  bool offer(const Proposal& proposal) {
    const double merit = residual_.merit(proposal);
    if (!exceeds(merit, merit_)) return false;
    best_ = proposal;
    merit_ = merit;
    return true;
  }
  [[nodiscard]] const Proposal& get() const { return best_; }
  [[nodiscard]] double merit() const { return merit_; }

 private:
  const Residual& residual_;
  Proposal best_;
  double merit_ = std::numeric_limits<double>::lowest();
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
};

}  // namespace bnpci::detail
