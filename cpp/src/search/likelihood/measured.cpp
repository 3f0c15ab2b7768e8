#include <algorithm>
#include <array>
#include <cmath>

#include "math/single.hpp"
#include "math/special.hpp"
#include "search/likelihood/level.hpp"
#include "search/likelihood/likelihood.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t leaves = std::size_t{1} << tuning::residual_depth;
using Leaves = std::array<double, leaves + 2>;

/// Residuals, each standing for an interval if the column has ties.
struct Residuals {
  /// The root mean square of each.
  [[nodiscard]] Buffer<float> sizes() const {
    Buffer<float> all(centre.size());
    const float* r = centre.data();
    if (half_width.empty()) {
      for_rows(all.size(), [=, size = all.data()](std::size_t i) { size[i] = std::abs(r[i]); });
    } else {
      for_rows(all.size(), [=, size = all.data(), h = half_width.data()](std::size_t i) {
        size[i] = std::sqrt(r[i] * r[i] + h[i] * h[i] * (1.0F / 3));
      });
    }
    return all;
  }

  Buffer<float> centre;
  Buffer<float> half_width;
};

/// A normal distribution or, if it fits better, Student's with four degrees of freedom.
struct Centre {
  Centre(const Residuals& residuals, const Basis& basis) {
    constexpr double heavy_tails =
        0.78;  // mean size over deviation: 0.8 if normal, 0.71 if Student's
    Buffer<float> sizes = residuals.sizes();
    const std::size_t n = sizes.size();
    float* size = sizes.data();
    const float* weight = basis.weights();
    scale =
        std::sqrt(single_sum(n, weight, size, size) / basis.total() + tuning::negligible_variance);
    log_likelihood = -basis.total() * (std::log(scale) + std::log(2 * pi) / 2 + 0.5);
    const double mean =
        single_sum(n, weight, size) / basis.total() + std::sqrt(tuning::negligible_variance);
    if (mean > heavy_tails * scale) return;
    for_rows(n, [=, factor = static_cast<float>(1 / (4 * mean * mean))](std::size_t i) {
      size[i] = single_log(1 + factor * size[i] * size[i]);
    });
    const double of_student =
        basis.total() * std::log(0.375 / mean) - 2.5 * single_sum(n, weight, size);
    if (of_student <= log_likelihood) return;
    student = true;
    scale = mean;
    log_likelihood = of_student;
  }

  /// The probability below each centre + side × half width, in units of a leaf.
  [[nodiscard]] Buffer<float> places_of(const Residuals& residuals, float side) const {
    Buffer<float> places = copy_of(residuals.centre);
    add_multiple(residuals.half_width.data(), side, residuals.half_width.size(), places.data());
    const auto map = [&](const auto& below) {
      for_rows(places.size(),
               [=, at = places.data(), factor = static_cast<float>(1 / scale)](std::size_t i) {
                 at[i] = std::min(std::max(leaves * below(at[i] * factor), 0.0F), leaves - 1e-3F);
               });
    };
    if (student) {
      map([](float t) {
        const float u = t / std::sqrt(1 + t * t / 4);
        return 0.5F + u * (0.375F - u * u / 32);
      });
    } else {
      map([](float z) { return 1 / (1 + single_exp(-normal_log_odds(z))); });
    }
    return places;
  }

  bool student = false;
  double scale = 1;
  double log_likelihood = 0;
};

Leaves count_in_leaves(const Residuals& residuals, const Centre& centre, const float* weights) {
  const Buffer<float> low = centre.places_of(residuals, -1);
  Leaves counts{};
  if (residuals.half_width.empty()) {
    load_ahead(
        low.size(), [at = low.data()](std::size_t i) { return static_cast<int>(at[i]); },
        [=, count = counts.data()](std::size_t i, int leaf) { count[leaf] += weights[i]; });
    return counts;
  }
  // An interval spreads its weight evenly, or a density could gain without limit on the ties.
  const Buffer<float> high = centre.places_of(residuals, 1);
  Leaves steps{};
  for (std::size_t i = 0; i < low.size(); ++i) {
    const auto first = static_cast<std::size_t>(static_cast<int>(low[i]));
    const auto last = static_cast<std::size_t>(static_cast<int>(high[i]));
    if (last <= first) {
      counts[first] += weights[i];
      continue;
    }
    const double density = weights[i] / (double{high[i]} - low[i]);
    counts[first] += density * (static_cast<double>(first + 1) - low[i]);
    counts[last] += density * (high[i] - static_cast<double>(last));
    steps[first + 1] += density;
    steps[last] -= density;
  }
  double through = 0;
  for (std::size_t leaf = 0; leaf < leaves; ++leaf) counts[leaf] += through += steps[leaf];
  return counts;
}

/// The log Bayes factor of a Pólya tree against its centre (Berger and Guglielmi, 2001).
double polya_gain(Leaves counts, double inflation) {
  for (double& count : counts) count = std::max(count, 0.0) / inflation;
  double gain = 0;
  for (unsigned level = tuning::residual_depth; level > 0; --level) {
    const double weight = tuning::residual_weight * level * level;
    const std::size_t nodes = std::size_t{1} << (level - 1);
    const auto log_rising = [&](std::size_t size, double from) {
      return sum_of(size, [=, at = counts.data()](
                              std::size_t i) { return rough_log_gamma(from + at[i]); }) -
             static_cast<double>(size) * rough_log_gamma(from);
    };
    gain += log_rising(2 * nodes, weight);
    for (std::size_t node = 0; node < nodes; ++node)
      counts[node] = counts[2 * node] + counts[2 * node + 1];
    gain -= log_rising(nodes, 2 * weight);
  }
  gain += counts[0] * std::log(leaves);
  return inflation * log_add(gain, 0);
}

/// The residuals over their fitted spread, whose logarithm has mean 0. Returns the cost.
double remove_spread(Residuals& residuals, const Basis& basis, const Level& level,
                     const AdditiveFit& fit) {
  // As in the test: an offset gives 0 a logarithm, and the stretch undoes its flattening.
  constexpr double offset_share = 0.3;
  constexpr float stretch = 1.4F;
  const std::size_t n = basis.rows();
  const float* weight = basis.weights();
  Buffer<float> sizes = residuals.sizes();
  float* size = sizes.data();
  const auto mean = [&] { return single_sum(n, weight, size) / basis.total(); };
  for_rows(n, [=, offset = static_cast<float>(offset_share * mean() + 1e-4)](std::size_t i) {
    size[i] = single_log(size[i] + offset);
  });
  for_rows(n, [=, middle = static_cast<float>(mean())](std::size_t i) { size[i] -= middle; });

  const std::vector<Feature> none;
  const Cholesky nothing;
  Stepwise spread(basis, copy_of(sizes), level.term_cost(), none, nothing);
  for (int exponent = 1; exponent <= 3; ++exponent) spread.offer(level.power(exponent));
  for (const Feature feature : fit.features) {
    const std::size_t parent = basis.owner(feature);
    const Encoded& column = basis[parent];
    if (feature >= basis.first(parent) + column.own()) continue;
    if (column.nominal()) spread.offer(basis.values(feature));
    const std::size_t first = column.scales.size();
    for (std::size_t k = first;
         !column.nominal() && k < std::min(first + 2, column.features.size()); ++k)
      spread.offer(column.features[k].data());
  }
  if (spread.terms().empty()) return 0;
  for_rows(n, [=, left = spread.residuals().data(), r = residuals.centre.data()](std::size_t i) {
    size[i] = single_exp(stretch * (left[i] - size[i]));
    r[i] *= size[i];
  });
  for_rows(residuals.half_width.size(),
           [=, h = residuals.half_width.data()](std::size_t i) { h[i] *= size[i]; });
  return spread.cost();
}

}  // namespace

double measured_gain(const Basis& basis, std::size_t child, const AdditiveFit& fit) {
  const Level level(basis, child, fit);
  const Ties& ties = basis[child].scales[fit.scale];
  Residuals residuals{copy_of(level.further().residuals()), copy_of(ties.half_width)};
  Centre centre(residuals, basis);
  if (!fit.features.empty()) {
    Residuals even{copy_of(residuals.centre), copy_of(residuals.half_width)};
    if (const double cost = remove_spread(even, basis, level, fit); cost > 0) {
      Centre other(even, basis);
      other.log_likelihood -= cost;
      if (other.log_likelihood > centre.log_likelihood) {
        centre = other;
        residuals = std::move(even);
      }
    }
  }
  // Over a normal column, on the scale where it has variance 1 with its ties spread out.
  const double alone = -basis.total() / 2 * (std::log(2 * pi * (1 + ties.variance)) + 1);
  return centre.log_likelihood - alone - level.further().cost() +
         polya_gain(count_in_leaves(residuals, centre, basis.weights()),
                    basis.inflation(child, child));
}

}  // namespace bnpci::detail
