#include "adaptive/features/innovations.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "adaptive/features/feature_writer.hpp"
#include "adaptive/features/row_correlations.hpp"
#include "adaptive/tuning.hpp"

namespace bnpci::detail {
namespace {

/// For each order from 0, the weights of a row and of those before it in its prediction's error,
/// scaled to unit variance.
using Filters = std::vector<std::vector<double>>;

/// By the recursion of Levinson and Durbin, up to the order that Schwarz's criterion prefers.
Filters autoregression(const std::vector<double>& correlations, double rows) {
  Filters filters{{1}};
  std::vector<double> weights{1};
  double variance = 1;
  double best = 0;
  std::size_t best_order = 0;
  for (std::size_t order = 1; order <= correlations.size(); ++order) {
    double error = 0;
    for (std::size_t lag = 0; lag < order; ++lag)
      error += weights[lag] * correlations[order - lag - 1];
    const double partial = std::clamp(error / variance, -tuning::max_filtered_correlation,
                                      tuning::max_filtered_correlation);
    weights.push_back(0);
    filters.push_back(weights);
    for (std::size_t lag = 1; lag <= order; ++lag)
      weights[lag] -= partial * filters.back()[order - lag];
    variance *= 1 - partial * partial;
    std::transform(weights.begin(), weights.end(), filters.back().begin(),
                   [scale = 1 / std::sqrt(variance)](double w) { return w * scale; });
    const double criterion =
        rows * std::log(variance) + static_cast<double>(order) * std::log(rows);
    if (criterion >= best) continue;
    best = criterion;
    best_order = order;
  }
  filters.resize(best_order + 1);
  return filters;
}

void filter_series(const float* in, const Filters& filters, const RowDependence& row_dependence,
                   double* out) {
  Buffer<double> series;
  Buffer<double> errors;
  row_dependence.for_each_cluster([&](const std::uint32_t* rows, std::size_t size) {
    series.resize(size);
    errors.assign(size, 0);
    for (std::size_t t = 0; t < size; ++t) series[t] = in[rows[t] * block_width];
    const std::size_t start = std::min(size, filters.size() - 1);
    for (std::size_t t = 0; t < start; ++t) {
      for (std::size_t lag = 0; lag <= t; ++lag) errors[t] += filters[t][lag] * series[t - lag];
    }
    for (std::size_t lag = 0; start < size && lag <= start; ++lag) {
      for_rows(size - start,
               [error = &errors[start], past = &series[start - lag],
                weight = filters.back()[lag]](std::size_t t) { error[t] += weight * past[t]; });
    }
    for (std::size_t t = 0; t < size; ++t) out[rows[t]] = errors[t];
  });
}

/// Subtracts a share of each cluster's mean (Fuller and Battese, 1973).
void filter_clusters(const float* in, double correlation, const RowDependence& row_dependence,
                     double* out) {
  const Counts& counts = row_dependence.counts();
  const double rho = std::clamp(correlation, 0.0, tuning::max_filtered_correlation);
  const double scale = 1 / std::sqrt(1 - rho);
  row_dependence.for_each_cluster([&](const std::uint32_t* rows, std::size_t size) {
    const auto members = static_cast<double>(counts.total_of(rows, size));
    double sum = 0;
    for (std::size_t i = 0; i < size; ++i) sum += counts[rows[i]] * in[rows[i] * block_width];
    const double shared = (1 - std::sqrt((1 - rho) / (1 - rho + members * rho))) * sum / members;
    for (std::size_t i = 0; i < size; ++i)
      out[rows[i]] = (in[rows[i] * block_width] - shared) * scale;
  });
}

/// A channel's correlation at each of the first lags, or within clusters.
std::vector<double> correlations_of(const std::vector<double>& row_correlations,
                                    const RowDependence& row_dependence) {
  if (!row_dependence.serial())
    return {row_correlations[0] / std::sqrt(row_dependence.cluster_mates() + 1e-100)};
  std::vector<double> pairs(std::min(row_correlations.size(), tuning::max_filter_order));
  row_dependence.for_each_cluster([&](const std::uint32_t*, std::size_t size) {
    for (std::size_t lag = 1; lag <= std::min(size, pairs.size()); ++lag)
      pairs[lag - 1] += 2 * static_cast<double>(size - lag);
  });
  std::vector<double> correlations(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i)
    correlations[i] = row_correlations[i] * std::sqrt(row_dependence.counts().total() / pairs[i]);
  return correlations;
}

}  // namespace

Features innovations_of(const Features& features, const RowDependence& row_dependence) {
  const Counts& counts = row_dependence.counts();
  Features innovations;
  innovations.outside = features.outside;
  innovations.to_binary_scale = features.to_binary_scale;
  innovations.tie_chance = features.tie_chance;
  innovations.level_code = copy_of(features.level_code);
  innovations.account_for(features);
  innovations.absorbed = innovations.parameters;
  innovations.tree_depth = tuning::innovations_tree_depth;
  FeatureWriter writer(innovations, counts);
  writer.grow(features.coarse());
  Buffer<double> values(counts.rows());
  double gain = 1;  // the most by which the filter multiplies the variance of white noise
  for (std::size_t k = 0; k < innovations.count; ++k) {
    const std::vector<double> correlations =
        correlations_of(features.row_correlations[features.categorical() ? 0 : k], row_dependence);
    const float* in = features.values(k);
    if (row_dependence.serial()) {
      const Filters filters = autoregression(correlations, counts.total());
      filter_series(in, filters, row_dependence, values.data());
      gain = std::max(gain, dot(filters.back().data(), filters.back().data(), filters.size()));
    } else {
      filter_clusters(in, correlations[0], row_dependence, values.data());
      gain = std::max(gain, 1 / (1 - std::min(correlations[0], tuning::max_filtered_correlation)));
    }
    const double before = counts.sum(
        [=](std::size_t i) { return double{in[i * block_width]} * in[i * block_width]; });
    writer.set(k, values, std::sqrt(before / (counts.centre(values.data()) + 1e-100)));
  }
  writer.finish();
  // Misfit that changes from row to row is magnified that much.
  innovations.roughness *= gain;
  innovations.row_correlations = row_correlations_of(innovations, row_dependence);
  return innovations;
}

}  // namespace bnpci::detail
