#include "regression/terms/projection.hpp"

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

std::vector<double> Projection::most_curved(const Residual& residual) const {
  // Principal Hessian direction (Li, 1992): the leading eigenvector of the sum of r z z' in
  // whitened columns, by power iteration.
  const std::size_t d = basis_.columns.size();
  const double* values = residual.values;
  const double scale = 1 / std::sqrt(residual.variance());
  std::vector<double> moments(d * d);
  for (std::size_t a = 0; a < d; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const float* first = basis_.columns[a];
      const float* second = basis_.columns[b];
      moments[a * d + b] = moments[b * d + a] =
          scale * sum_of(residual.counts.rows(),
                         [=](std::size_t i) { return values[i] * first[i] * second[i]; });
    }
  }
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

std::unique_ptr<FreeCurve> Projection::along(const std::vector<double>& weights,
                                             const Counts& counts) const {
  const std::size_t n = counts.rows();
  Buffer<float> index(n);
  basis_.combine(weights, index.data(), n);
  return curve_along({counts, [sum = index.data()](std::size_t i) { return double{sum[i]}; }});
}

std::vector<double> Projection::refine(const Residual& residual) const {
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

  Cholesky gram(d, d);
  std::vector<double> step(d);
  const double* g = slope.data();
  const double* r = left.data();
  for (std::size_t a = 0; a < d; ++a) {
    const float* first = basis_.columns[a];
    step[a] = sum_of(n, [=](std::size_t i) { return r[i] * g[i] * first[i]; });
    for (std::size_t b = 0; b <= a; ++b) {
      const float* second = basis_.columns[b];
      gram.at(a, b) =
          residual.counts.sum([=](std::size_t i) { return g[i] * g[i] * first[i] * second[i]; });
    }
  }
  gram.factorise(damping);
  gram.forward(step.data());
  gram.backward(step.data());
  for (std::size_t a = 0; a < d; ++a) step[a] += weights_[a];
  normalise(step);
  return step;
}

Proposal Projection::propose(const Residual& residual) {
  if (!used_weights_.empty()) {
    weights_ = used_weights_;
  } else if (start_ == Start::curvature) {
    weights_ = most_curved(residual);
  } else {
    weights_ = slopes_;
    normalise(weights_);
  }
  proposal_ = along(weights_, residual.counts);
  if (!proposal_) return {};
  BestProposal best(residual);
  best.offer(proposal_->curve.propose(residual));
  // The most curved direction of pure noise looks curved too.
  const auto direction = static_cast<double>(weights_.size() - 1);
  const double promising = start_ == Start::curvature ? direction : 0;
  for (int step = 0; step < tuning::max_refits && best.merit() > promising; ++step) {
    std::vector<double> weights = refine(residual);
    std::unique_ptr<FreeCurve> trial = along(weights, residual.counts);
    const double before = best.merit();
    if (!trial || !best.offer(trial->curve.propose(residual))) break;
    weights_ = std::move(weights);
    proposal_ = std::move(trial);
    if (best.merit() < before + tuning::min_step_gain) break;
  }
  Proposal proposal = best.get();
  proposal.parameters += direction;
  proposal.search += tuning::cost_per_direction * direction;
  return proposal;
}

void Projection::write(float* values, std::size_t n) const {
  proposal_->curve.write(values, n);
  used_weights_ = weights_;
}

}  // namespace bnpci::detail
