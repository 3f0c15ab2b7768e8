#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "math/float_math.hpp"
#include "math/special.hpp"
#include "search/score/likelihood.hpp"
#include "search/score/log_spline.hpp"
#include "search/score/mean_model.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The residuals over their fitted spread, whose logarithm has mean 0. Returns the cost, unless
/// the spread is even.
std::optional<double> remove_spread(Residuals& residuals, const Basis& basis,
                                    const MeanModel& level, const AdditiveFit& fit) {
  // As in the test: an offset gives 0 a logarithm, and the stretch undoes its flattening.
  constexpr double offset_share = 0.3;
  constexpr float stretch = 1.4F;
  const std::size_t n = basis.rows();
  const float* weight = basis.weights();
  Buffer<float> sizes = residuals.sizes();
  float* size = sizes.data();
  const auto mean = [&] { return float_sum(n, weight, size) / basis.total(); };
  for_rows(n, [=, offset = static_cast<float>(offset_share * mean() + 1e-4)](std::size_t i) {
    size[i] = fast_logf(size[i] + offset);
  });
  for_rows(n, [=, middle = static_cast<float>(mean())](std::size_t i) { size[i] -= middle; });

  const std::vector<Feature> none;
  const Cholesky nothing;
  Stepwise spread(basis, copy_of(sizes), level.term_cost(), none, nothing);
  for (int exponent = 1; exponent <= 3; ++exponent) spread.offer(level.power(exponent));
  for (const Feature feature : fit.features) {
    const std::size_t parent = basis.owner(feature);
    const EncodedColumn& column = basis[parent];
    if (feature >= basis.first(parent) + column.own()) continue;
    if (column.nominal()) spread.offer(basis.values(feature));
    const std::size_t first = column.scales.size();
    for (std::size_t k = first;
         !column.nominal() && k < std::min(first + 2, column.features.size()); ++k)
      spread.offer(column.features[k].data());
  }
  if (spread.terms().empty()) return std::nullopt;
  for_rows(n, [=, left = spread.residuals().data(), r = residuals.centre.data()](std::size_t i) {
    size[i] = fast_expf(stretch * (left[i] - size[i]));
    r[i] *= size[i];
  });
  for_rows(residuals.half_width.size(),
           [=, h = residuals.half_width.data()](std::size_t i) { h[i] *= size[i]; });
  return spread.cost();
}

/// Outliers pull least squares about. This is one step of Fisher scoring toward the level that
/// Student's distribution prefers.
void resist_outliers(Residuals& residuals, const ParametricNoise& centre, const Basis& basis,
                     const MeanModel& level, const AdditiveFit& fit) {
  const std::size_t n = basis.rows();
  const auto degrees = static_cast<float>(centre.freedom);
  const auto width = static_cast<float>(degrees * centre.scale * centre.scale);
  float* residual = residuals.centre.data();
  Buffer<float> pulls(n);
  for_rows(n, [=, pull = pulls.data(), weight = basis.weights()](std::size_t i) {
    pull[i] = weight[i] * residual[i] / (width + residual[i] * residual[i]);
  });
  const double step = (degrees + 3) * centre.scale * centre.scale / basis.total();
  std::vector<double> slopes;
  slopes.reserve(fit.features.size());
  for (const Feature feature : fit.features)
    slopes.push_back(step * float_sum(n, pulls.data(), basis.values(feature)));
  level.factor().forward(slopes.data());
  level.factor().backward(slopes.data());
  for (std::size_t k = 0; k < slopes.size(); ++k)
    add_multiple(basis.values(fit.features[k]), -slopes[k], n, residual);
  for_rows(n, [=, shift = static_cast<float>(step * float_sum(n, pulls.data()))](std::size_t i) {
    residual[i] -= shift;
  });
}

/// The level, and the spread if that is worth its cost.
struct Model {
  Model(const Basis& basis, std::size_t child, const AdditiveFit& fit)
      : level(basis, child, fit),
        residuals{copy_of(level.further().residuals()),
                  copy_of(basis[child].scales[fit.scale].half_width)},
        centre(residuals, basis),
        cost(level.further().cost()) {
    const auto consider = [&](const auto& change) {
      Residuals changed{copy_of(residuals.centre), copy_of(residuals.half_width)};
      const std::optional<double> price = change(changed);
      if (!price) return;
      const ParametricNoise other(changed, basis);
      if (other.log_likelihood - *price <= centre.log_likelihood) return;
      residuals = std::move(changed);
      centre = other;
      cost += *price;
    };
    for (int step = 0; step < 2 && centre.freedom == 2; ++step) {
      consider([&](Residuals& own) {
        resist_outliers(own, centre, basis, level, fit);
        return 0.0;
      });
    }
    if (!fit.features.empty())
      consider([&](Residuals& own) { return remove_spread(own, basis, level, fit); });
  }

  MeanModel level;
  Residuals residuals;
  ParametricNoise centre;
  double cost;
};

}  // namespace

double continuous_gain(const Basis& basis, std::size_t child, const AdditiveFit& fit) {
  const Model model(basis, child, fit);
  // Over a normal column, on the scale where it has variance 1 with its ties spread out.
  const double variance = 1 + basis[child].scales[fit.scale].variance;
  const double alone = -basis.total() / 2 * (std::log(2 * pi * variance) + 1);

  return model.centre.log_likelihood - model.cost - alone +
         log_spline_gain(model.residuals, model.centre, basis, basis.design_effect(child, child));
}

double continuous_misfit(const Basis& basis, std::size_t child, const Columns& parents,
                         const AdditiveFit& fit) {
  constexpr std::size_t waves = 3;  // They follow the residual's level, spread and skew.
  const Model model(basis, child, fit);
  std::vector<Feature> features;
  for (const std::size_t parent : parents) {
    for (std::size_t k = 0; k < basis[parent].features.size(); ++k)
      features.push_back(basis.first(parent) + k);
  }
  const Cholesky factor = factorised(basis, features);
  Buffer<float> places = copy_of(model.residuals.centre);
  for (float& place : places)
    place = static_cast<float>(noise_cdf(model.centre.freedom, place / model.centre.scale));
  const std::size_t n = places.size();
  Buffer<float> wave(n);
  double squares = 0;
  for (std::size_t k = 1; k <= waves; ++k) {
    for (std::size_t i = 0; i < n; ++i)
      wave[i] = std::cos(static_cast<float>(pi * static_cast<double>(k)) * places[i]);
    std::vector<double> sums;
    sums.reserve(features.size());
    for (const Feature feature : features)
      sums.push_back(float_sum(n, basis.weights(), wave.data(), basis.values(feature)));
    squares += factor.forward(sums.data()) /
               (float_sum(n, basis.weights(), wave.data(), wave.data()) + 1e-9);
  }
  const auto freedom = static_cast<double>(waves * features.size());
  return std::max(
             squares - basis.design_effect(child, child) * (freedom + 3 * std::sqrt(2 * freedom)),
             0.0) /
         2;
}

}  // namespace bnpci::detail
