#include "regression/terms/index.hpp"

#include <algorithm>
#include <cmath>

namespace bnpci::detail {
namespace {

std::unique_ptr<FreeCurve> curve_along(Coordinate coordinate) {
  return coordinate.empty() ? nullptr : std::make_unique<FreeCurve>(std::move(coordinate));
}

void normalise(std::vector<double>& weights) {
  const double length = std::sqrt(dot(weights.data(), weights.data(), weights.size()));
  for (double& weight : weights) weight = length > 1e-9 ? weight / length : 0;
}

}  // namespace

IndexCurve::IndexCurve(const Axes& axes, const Buffer<double>& response, const Counts& counts)
    : basis_(parabolas_) {
  const std::size_t n = counts.rows();
  std::vector<const float*> columns;
  for (const auto& axis : axes) {
    if (axis->categorical) continue;
    const float* value = axis->coordinate.values();
    columns.push_back(value);
    if (axis->groups.count() == 2) continue;
    // A coordinate is standardised, so its square has a mean of 1.
    for_rows(n, [=, out = squares_.emplace_back(n).data()](std::size_t i) {
      out[i] = value[i] * value[i] - 1;
    });
  }
  for (const Buffer<float>& square : squares_) columns.push_back(square.data());
  parabolas_ = {columns, squares_.size(), counts};
  Buffer<double> counted(n);
  for_rows(n, [&](std::size_t i) { counted[i] = counts[i] * response[i]; });
  parabolas_.solve({counted.data(), counts}, start_);
}

std::vector<double> IndexCurve::most_curved(const Residual& residual) const {
  // Principal Hessian direction (Li, 1992): the leading eigenvector of the sum of r z z' in
  // whitened columns, by power iteration.
  const std::size_t d = basis_.columns.size();
  std::vector<double> moments = basis_.weighted_products(
      residual.counts.rows(), [values = residual.values](std::size_t i) { return values[i]; });
  for (double& moment : moments) moment /= std::sqrt(residual.variance());
  std::vector<double> weights(d);
  std::vector<double> next(d);
  for (std::size_t a = 0; a < d; ++a) weights[a] = 1 + 1 / std::sqrt(static_cast<double>(a) + 2);
  for (int iteration = 0; iteration < tuning::power_iterations; ++iteration) {
    for (std::size_t a = 0; a < d; ++a) next[a] = dot(&moments[a * d], weights.data(), d);
    basis_.gram.forward(next.data());
    basis_.gram.backward(next.data());
    normalise(next);
    weights.swap(next);
  }
  return weights;
}

std::unique_ptr<FreeCurve> IndexCurve::along(const std::vector<double>& weights,
                                             const Counts& counts) const {
  const std::size_t n = counts.rows();
  Buffer<float> index(n);
  basis_.combine(weights, index.data(), n);
  return curve_along({counts, [sum = index.data()](std::size_t i) { return double{sum[i]}; }});
}

std::vector<double> IndexCurve::refine(const Residual& residual) const {
  // Regress what the curve leaves on its slope times each column. The slope is centred, since
  // the linear term takes the rest.
  const std::size_t n = residual.counts.rows();
  const std::size_t d = weights_.size();
  const std::vector<Line> lines = proposal_->curve.lines();
  Buffer<double> left(n);
  Buffer<double> slope(n);
  proposal_->basis.for_each_row(lines.size(), [&](std::size_t row, std::size_t bin, double p) {
    left[row] =
        residual.values[row] - residual.counts[row] * (lines[bin].intercept + lines[bin].slope * p);
    slope[row] = lines[bin].slope * proposal_->coordinate.scale();
  });
  const double damping = tuning::direction_damping * residual.counts.centre(slope.data());

  std::vector<double> step(d);
  const double* g = slope.data();
  double* r = left.data();
  for_rows(n, [=](std::size_t i) { r[i] *= g[i]; });
  for (std::size_t a = 0; a < d; ++a) step[a] = dot(r, basis_.columns[a], n);
  // The columns' own Gram matrix stands in for the one that the slopes weigh, which it is in
  // proportion to for normal columns. The length of the step is then exact.
  Cholesky gram(basis_.products, d);
  gram.factorise(tuning::direction_damping * residual.counts.total());
  const double descent = gram.forward(step.data());
  gram.backward(step.data());
  Buffer<float> moved(n);
  basis_.combine(step, moved.data(), n);
  const double curvature = residual.counts.sum([=, by = moved.data()](std::size_t i) {
    return g[i] * by[i] * (g[i] * by[i]);
  }) + damping * dot(step.data(), step.data(), d);
  for (double& weight : step) weight *= descent / (curvature + 1e-300);
  for (std::size_t a = 0; a < d; ++a) step[a] += weights_[a];
  normalise(step);
  return step;
}

Proposal IndexCurve::propose(const Residual& residual) {
  std::vector<double> start = used_weights_;
  if (start.empty()) {
    start = start_.empty() ? most_curved(residual) : start_;
    normalise(start);
  }
  if (start != weights_) proposal_ = along(start, residual.counts);
  weights_ = std::move(start);
  if (!proposal_) return {};
  BestProposal best(residual);
  best.offer(proposal_->curve.propose(residual));
  // The most curved direction of pure noise looks curved too.
  const auto direction = static_cast<double>(weights_.size() - 1);
  const double promising = start_.empty() ? direction : 0;
  // A direction in use stays, unless the other terms have since removed much of the noise.
  const bool stays = !used_weights_.empty() &&
                     residual.squares - best.get().explained > tuning::large_change_share * left_;
  for (int step = 0; !stays && step < tuning::max_direction_steps && best.net_gain() > promising;
       ++step) {
    std::vector<double> weights = refine(residual);
    std::unique_ptr<FreeCurve> trial = along(weights, residual.counts);
    const double before = best.net_gain();
    if (!trial || !best.offer(trial->curve.propose(residual))) break;
    weights_ = std::move(weights);
    proposal_ = std::move(trial);
    if (best.net_gain() < before + least_step_gain(residual.counts.total())) break;
  }
  Proposal proposal = best.get();
  if (!stays) left_ = residual.squares - proposal.explained;
  proposal.parameters += direction;
  proposal.search += tuning::cost_per_direction * direction;
  return proposal;
}

void IndexCurve::write(float* values, std::size_t n) const {
  proposal_->curve.write(values, n);
  used_weights_ = weights_;
}

}  // namespace bnpci::detail
