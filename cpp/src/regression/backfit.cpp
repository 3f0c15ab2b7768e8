#include "regression/backfit.hpp"

#include <algorithm>
#include <utility>

#include "math/cholesky.hpp"

namespace bnpci::detail {
namespace {

void add_values(double* residual, const float* values, std::size_t n, double sign, double offset) {
  for_rows(n, [=](std::size_t i) { residual[i] += sign * (values[i] + offset); });
}

}  // namespace

Backfit::Backfit(Buffer<double> response, const RowDependence& row_dependence)
    : row_dependence_(row_dependence) {
  fit_.residual = std::move(response);
  subtract_and_centre({});
  candidates_.reserve(32);
  negligible_ = 1e-11 * fit_.squares + 1e-18 * row_dependence_.counts().total();
}

double Backfit::subtract_and_centre(const Buffer<float>& values) {
  const Counts& counts = row_dependence_.counts();
  const double n = counts.total();
  double sum = 0;
  double cubes = 0;
  const auto pass = [&](const auto& change) {
    sum = cubes = fit_.squares = 0;
    for_tiles(fit_.residual.size(), [&](std::size_t begin, std::size_t size) {
      double* r = fit_.residual.data();
      change(r + begin, begin, size);
      sum += counts.sum(begin, size, [=](std::size_t i) { return r[i]; });
      fit_.squares += counts.sum(begin, size, [=](std::size_t i) { return r[i] * r[i]; });
      cubes += counts.sum(begin, size, [=](std::size_t i) { return r[i] * r[i] * r[i]; });
    });
  };
  pass([&](double* r, std::size_t begin, std::size_t size) {
    if (!values.empty()) add_values(r, &values[begin], size, -1, 0);
  });
  // A mean that explains a millionth of one row's variance is not worth another pass.
  const double mean = sum * sum > tuning::rounding_share * fit_.squares ? sum / n : 0;
  if (mean != 0) {
    pass([=](double* r, std::size_t, std::size_t size) {
      for_rows(size, [=](std::size_t i) { r[i] -= mean; });
    });
  }
  const double skewness =
      std::abs(cubes) * std::sqrt(n / (fit_.squares + 1e-100)) / (fit_.squares + 1e-100);
  excess_skew_ = std::max(skewness - tuning::ordinary_skew, 0.0);
  return mean;
}

std::size_t Backfit::fix(std::unique_ptr<Term> term) {
  Candidate& candidate = candidates_[offer(std::move(term), 0)];
  candidate.fixed = true;
  evaluate(candidate);
  if (!exhausted()) change(candidate);
  return candidates_.size() - 1;
}

std::size_t Backfit::offer(std::unique_ptr<Term> term, double search) {
  candidates_.emplace_back();
  candidates_.back().term = std::move(term);
  candidates_.back().search = search;
  return candidates_.size() - 1;
}

Residual Backfit::as_residual(double squares, double freedom) {
  const Counts& counts = row_dependence_.counts();
  counted_.resize(counts.given() ? counts.rows() : 0);
  for_rows(counted_.size(), [&](std::size_t i) { counted_[i] = counts[i] * fit_.residual[i]; });
  return {(counts.given() ? counted_ : fit_.residual).data(), counts, squares, freedom,
          excess_skew_};
}

Residual Backfit::take_out(const Candidate& candidate) {
  double squares = candidate.values.empty() ? fit_.squares : 0;
  for_tiles(
      candidate.values.size(), [&, r = fit_.residual.data()](std::size_t begin, std::size_t size) {
        add_values(r + begin, &candidate.values[begin], size, 1, candidate.offset);
        squares +=
            row_dependence_.counts().sum(begin, size, [=](std::size_t i) { return r[i] * r[i]; });
      });
  return as_residual(squares, freedom() + candidate.current.parameters);
}

void Backfit::propose(Candidate& candidate, Residual& residual) {
  residual.design_effect = candidate.design_effect.value_or(1);
  candidate.next = candidate.term->propose(residual);
  if (!row_dependence_.any() || candidate.design_effect || candidate.next.parameters == 0) return;
  if (!candidate.fixed && residual.net_gain(candidate.next) <= candidate.search) return;
  Buffer<float> values(residual.counts.rows());
  candidate.term->write(values.data(), residual.counts.rows());
  candidate.design_effect = residual.design_effect =
      row_dependence_.design_effect(row_dependence_.correlations(fit_.residual.data()),
                                    row_dependence_.correlations(values.data()));
  if (!candidate.fixed) candidate.next = candidate.term->propose(residual);
}

double Backfit::evaluate(Candidate& candidate) {
  if (candidate.evaluated_at == changes_) return candidate.gain;
  candidate.evaluated_at = changes_;
  candidate.squares_then = fit_.squares;
  if (exhausted()) return candidate.gain = 0;
  Residual residual = take_out(candidate);
  propose(candidate, residual);
  Proposal& next = candidate.next;
  add_values(fit_.residual.data(), candidate.values.data(), candidate.values.size(), -1,
             candidate.offset);
  next.search += candidate.search;
  const auto net_gain = [&](const Proposal& proposal) {
    return candidate.fixed ? residual.improvement(proposal) : residual.net_gain(proposal);
  };
  candidate.gain = net_gain(next);
  if (candidate.values.empty()) return candidate.gain;

  if (candidate.gain <= 0 && !candidate.fixed) {
    next = {};
    candidate.gain = 0;
  }
  candidate.current.explained = residual.squares - fit_.squares;
  // A change must gain at least 1, which is what ends the refitting.
  return candidate.gain -= net_gain(candidate.current) + 1;
}

void Backfit::change(Candidate& candidate) {
  const std::size_t n = fit_.residual.size();
  add_values(fit_.residual.data(), candidate.values.data(), candidate.values.size(), 1,
             candidate.offset);
  if (candidate.next.parameters > 0) {
    candidate.values.resize(n);
    candidate.term->write(candidate.values.data(), n);
  } else {
    release(candidate.values);
  }
  candidate.offset = subtract_and_centre(candidate.values);
  candidate.current = candidate.next;
  fit_.parameters = fit_.absorbed = fit_.roughness = 0;
  for (const Candidate& each : candidates_) {
    const double absorbed = each.current.parameters * each.design_effect.value_or(1);
    fit_.parameters += each.current.parameters;
    fit_.absorbed += absorbed;
    if (!each.fixed) fit_.roughness += each.current.roughness * absorbed;
  }
  candidate.gain = 0;
  candidate.evaluated_at = ++changes_;
}

double Backfit::best_gain() {
  double highest = 0;
  for (Candidate& candidate : candidates_) {
    const bool is_hopeless = candidate.evaluated_at >= 0 && candidate.values.empty() &&
                             candidate.gain < 0 && !has_changed_much(candidate.squares_then);
    if (!is_hopeless) highest = std::max(highest, evaluate(candidate));
  }
  return highest;
}

void Backfit::converge() {
  for (int round = 1; round <= tuning::max_rounds && best_gain() > 0; ++round) {
    const double before = fit_.squares;
    double gained = take_best_first();
    gained += refit_in_use();
    // So small a change leaves the other terms' gains as they were.
    if (gained < negligible_gain(row_dependence_.counts().total())) return;
    if (round >= tuning::usual_rounds && !has_changed_much(before)) return;
  }
}

void Backfit::take_best_once() {
  best_gain();
  take_best_first();
}

void Backfit::take_if_gaining(std::unique_ptr<Term> term) {
  Candidate& candidate = candidates_[offer(std::move(term), 0)];
  if (evaluate(candidate) > 0) change(candidate);
}

double Backfit::take_best_first() {
  double gained = 0;
  while (true) {
    Candidate* best = nullptr;
    for (Candidate& candidate : candidates_) {
      if (exceeds(candidate.gain, best ? best->gain : 0)) best = &candidate;
    }
    if (best == nullptr) return gained;
    // An old gain is checked only when it comes out on top.
    if (best->evaluated_at != changes_) {
      evaluate(*best);
      continue;
    }
    gained += best->gain;
    change(*best);
  }
}

double Backfit::refit_in_use() {
  double gained = 0;
  for (int pass = 0; pass < tuning::max_refits; ++pass) {
    double gained_now = 0;
    for (Candidate& candidate : candidates_) {
      if (candidate.values.empty() || (pass > 0 && !candidate.fixed) || evaluate(candidate) <= 0)
        continue;
      gained_now += candidate.gain;
      change(candidate);
    }
    gained += gained_now;
    if (gained_now < least_step_gain(row_dependence_.counts().total())) break;
  }
  return gained;
}

Buffer<float> Backfit::leverage() const {
  Buffer<float> leverage = zeros<float>(fit_.residual.size());
  for (const Candidate& candidate : candidates_) {
    if (!candidate.values.empty()) candidate.term->add_leverage(leverage.data(), leverage.size());
  }
  return leverage;
}

Fit Backfit::finish() && {
  if (exhausted()) fit_.squares = 0;
  candidates_.clear();
  return std::move(fit_);
}

}  // namespace bnpci::detail
