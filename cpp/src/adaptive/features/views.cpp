#include "adaptive/features/views.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "adaptive/features/feature_writer.hpp"
#include "adaptive/tuning.hpp"
#include "math/inverse_root.hpp"

namespace bnpci::detail {
namespace {

/// A feature that stands for a column's level: the first of a numeric one, or that of a category.
struct ColumnLevel {
  double operator()(std::size_t row) const { return values[row * block_width]; }

  const float* values;
  std::size_t column;
};

std::vector<ColumnLevel> levels_of(const std::vector<const Features*>& columns) {
  std::vector<ColumnLevel> levels;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const std::size_t count = columns[c]->categorical() ? columns[c]->count : 1;
    for (std::size_t k = 0; count <= tuning::max_discrete_values && k < count; ++k) {
      levels.push_back({columns[c]->values(k), c});
    }
  }
  return levels;
}

Buffer<double> standardised(const Column& column, const Counts& counts) {
  Buffer<double> values(column.size);
  for_rows(column.size, [&, scale = safe_scale(extent(column))](std::size_t i) {
    values[i] = column[i] * scale;
  });
  const double scale = std::sqrt(counts.total() / counts.centre(values.data()));
  for_rows(column.size, [&](std::size_t i) { values[i] *= scale; });
  return values;
}

}  // namespace

std::vector<Buffer<double>> collinear_residuals(const std::vector<Column>& columns,
                                                const Counts& counts) {
  constexpr double rounding = 1e-12;
  std::vector<Buffer<double>> numbers;
  for (const Column& column : columns) {
    if (!column.categorical) numbers.push_back(standardised(column, counts));
  }
  const std::size_t k = numbers.size();
  Cholesky gram(k, k);
  for (std::size_t a = 0; a < k; ++a) {
    for (std::size_t b = 0; b <= a; ++b)
      gram.at(a, b) = counts.dot(numbers[a].data(), numbers[b].data()) / counts.total();
  }
  gram.factorise(2 * rounding, 0);
  std::vector<Buffer<double>> found;
  for (std::size_t a = 0; a < k; ++a) {
    // A row of the inverse holds the regression of one column on the rest.
    std::vector<double> weights(k);
    weights[a] = 1;
    gram.forward(weights.data());
    gram.backward(weights.data());
    const double left = 1 / weights[a];
    if (left > tuning::max_collinear_residual_share || left < 100 * rounding) continue;
    found.push_back(zeros<double>(counts.rows()));
    for (std::size_t b = 0; b < k; ++b) {
      for_rows(counts.rows(),
               [out = found.back().data(), in = numbers[b].data(),
                weight = weights[b] * left](std::size_t i) { out[i] += weight * in[i]; });
    }
  }
  return found;
}

std::optional<Buffer<double>> combinations(const std::vector<Column>& columns,
                                           const Counts& counts) {
  std::optional<Groups> so_far;
  std::size_t largest = 0;
  for (const Column& column : columns) {
    Groups groups = group_by_value(sorted_rows(column), counts);
    if (!column.categorical && groups.count() > tuning::max_discrete_values) continue;
    largest = std::max(largest, groups.count());
    so_far = so_far ? cross(*so_far, groups, counts) : std::move(groups);
    if (!so_far) return std::nullopt;
  }
  const double most =
      std::min(counts.total() / tuning::min_category_rows, tuning::max_combinations);
  if (!so_far || so_far->count() == largest || static_cast<double>(so_far->count()) > most)
    return std::nullopt;
  return Buffer<double>(so_far->label.begin(), so_far->label.end());
}

std::vector<Buffer<double>> level_products(const std::vector<const Features*>& columns,
                                           std::size_t most, std::size_t n) {
  const std::vector<ColumnLevel> levels = levels_of(columns);
  std::vector<std::pair<ColumnLevel, ColumnLevel>> pairs;
  for (const ColumnLevel& a : levels) {
    for (const ColumnLevel& b : levels) {
      if (a.column < b.column) pairs.emplace_back(a, b);
    }
  }
  std::vector<Buffer<double>> products(pairs.size() <= most ? pairs.size() : 0);
  for (std::size_t p = 0; p < products.size(); ++p) {
    products[p].resize(n);
    for_rows(n, [out = products[p].data(), pair = pairs[p]](std::size_t i) {
      out[i] = pair.first(i) * pair.second(i);
    });
  }
  return products;
}

Features whitened_levels(const std::vector<const Features*>& columns, const Design& design) {
  const Counts& counts = design.counts();
  const std::vector<ColumnLevel> levels = levels_of(columns);
  const std::size_t k = levels.size();
  const auto covariance = [&](std::size_t a, std::size_t b) {
    return counts.sum([f = levels[a], g = levels[b]](std::size_t i) { return f(i) * g(i); }) /
           counts.total();
  };
  std::vector<double> deviations(k);
  std::vector<double> correlations(k * k);
  for (std::size_t a = 0; a < k; ++a) {
    deviations[a] = std::sqrt(covariance(a, a));
    for (std::size_t b = 0; b <= a; ++b) {
      correlations[a * k + b] = correlations[b * k + a] =
          covariance(a, b) / (deviations[a] * deviations[b]);
    }
  }
  // Of all ways to make them uncorrelated, only the symmetric one ignores their order.
  const std::vector<double> weights =
      inverse_root(std::move(correlations), k, tuning::whitening_ridge);

  Features features;
  FeatureWriter writer(features, counts);
  writer.grow(k);
  for (std::size_t a = 0; a < k; ++a) {
    Buffer<double> values = zeros<double>(counts.rows());
    for (std::size_t b = 0; b < k; ++b) {
      for_rows(counts.rows(), [out = values.data(), level = levels[b],
                               weight = weights[a * k + b] / deviations[b]](std::size_t i) {
        out[i] += weight * level(i);
      });
    }
    const double freedom = counts.dot(values.data(), values.data()) / counts.total();
    writer.set(a, values, deviations[a] / std::sqrt(freedom));
    features.outside.push_back(freedom);
    features.to_binary_scale.push_back(1);
  }
  writer.finish();
  for (const Features* column : columns) features.account_for(*column);
  return features;
}

}  // namespace bnpci::detail
