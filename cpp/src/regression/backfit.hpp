// A sum of terms, fitted greedily: add, refit or drop whichever term gains most, until none gains.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "data/row_dependence.hpp"
#include "regression/fit.hpp"
#include "regression/terms/term.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

class Backfit {
 public:
  Backfit(Buffer<double> response, const RowDependence& row_dependence);

  /// Fits a term now and keeps it, whatever it gains. Returns its number.
  std::size_t fix(std::unique_ptr<Term> term);
  /// Makes a term available, at a further `search` cost. Returns its number.
  std::size_t offer(std::unique_ptr<Term> term, double search);

  /// What the best change to one term would gain now.
  double gain(std::size_t term) { return evaluate(candidates_[term]); }
  /// What a term proposed when its gain was last found.
  [[nodiscard]] const Proposal& proposal(std::size_t term) const { return candidates_[term].next; }
  /// Changes terms until that gains little.
  void converge();
  /// Only the first part of that: no term is refitted.
  void take_best_once();
  /// The same for one further term, which spares a new look at the others.
  void take_if_gaining(std::unique_ptr<Term> term);

  /// The residual, for judging a term without offering it.
  [[nodiscard]] Residual view() { return as_residual(fit_.squares, freedom()); }
  [[nodiscard]] double variance() const { return fit_.squares / freedom(); }
  [[nodiscard]] bool exhausted() const { return fit_.squares <= negligible_ || freedom() < 1; }

  /// The sum over the terms in use.
  [[nodiscard]] Buffer<float> leverage() const;

  /// The fit so far.
  [[nodiscard]] const Fit& fit() const { return fit_; }

 protected:
  Fit finish() &&;

 private:
  struct Candidate {
    std::unique_ptr<Term> term;
    double search = 0;
    bool fixed = false;
    /// Its part of the fit is values + offset, of mean 0. They are empty if it is not in use.
    Buffer<float> values;
    double offset = 0;
    Proposal current;
    /// Explains nothing if the term is best dropped.
    Proposal next;
    double gain = 0;
    /// As in `Residual`. It is measured once, when the term first seems to gain.
    std::optional<double> design_effect;
    int evaluated_at = -1;
    double squares_then = 0;
  };

  [[nodiscard]] double freedom() const {
    return row_dependence_.counts().total() - 1 - fit_.parameters;
  }
  [[nodiscard]] bool has_changed_much(double squares_before) const {
    return fit_.squares < tuning::large_change_share * squares_before;
  }
  /// The residual as it now stands. With counts it is a copy, which the next call overwrites.
  Residual as_residual(double squares, double freedom);
  /// Updates the residual and its moments, and returns the mean that it removed.
  double subtract_and_centre(const Buffer<float>& values);
  /// Adds a term's part of the fit back to the residual, in place. The caller must undo that.
  Residual take_out(const Candidate& candidate);
  /// Finds the candidate's next proposal, and if need be the design effect, which it sets in
  /// `residual`.
  void propose(Candidate& candidate, Residual& residual);
  double evaluate(Candidate& candidate);
  void change(Candidate& candidate);
  double best_gain();
  double take_best_first();
  double refit_in_use();

  const RowDependence& row_dependence_;
  Fit fit_;
  Buffer<double> counted_;
  double negligible_ = 0;
  double excess_skew_ = 0;
  std::vector<Candidate> candidates_;
  int changes_ = 0;
};

}  // namespace bnpci::detail
