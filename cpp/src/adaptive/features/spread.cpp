#include "adaptive/features/spread.hpp"

#include <cmath>
#include <utility>

#include "adaptive/tuning.hpp"
#include "math/float_math.hpp"
#include "math/special.hpp"
#include "regression/interaction.hpp"
#include "regression/regression.hpp"

namespace bnpci::detail {
namespace {

Buffer<double> log_sizes(const Intervals& residuals, const Counts& counts) {
  const double* centre = residuals.centre.data();
  const float* half_width = residuals.half_width.empty() ? nullptr : residuals.half_width.data();
  Buffer<double> sizes(counts.rows());
  double* size = sizes.data();
  for_rows(sizes.size(), [=](std::size_t i) {
    size[i] = half_width ? std::sqrt(centre[i] * centre[i] + half_width[i] * half_width[i] / 3.0)
                         : std::abs(centre[i]);
  });
  const double offset = tuning::spread_offset * counts.mean(size);
  for_blocks(sizes.size(), [=](std::size_t begin, std::size_t end) {
    for_rows(end - begin,
             [=](std::size_t i) { size[begin + i] = fast_log(size[begin + i] + offset); });
  });
  return sizes;
}

}  // namespace

Buffer<float> fit_log_spread(const Intervals& residuals, const CurveBasis* along_level,
                             const Design& design) {
  const Buffer<double> sizes = log_sizes(residuals, design.counts());
  Regression spread(copy_of(sizes), design);
  spread.offer_curve(along_level);
  spread.offer_means();
  spread.offer_lines();
  spread.offer_curves(Jumps::none);
  spread.offer_cells();
  spread.take_best_once();
  const std::size_t axes = design.axes().size();
  if (axes > 1 && axes <= tuning::max_probed_axes && !spread.exhausted() &&
      interaction_score(sizes.data(), spread.fit().residual.data(), design, 1) >
          tuning::spread_interaction_deviations) {
    spread.offer_pairs(spread.relevance());
    spread.take_best_once();
  }
  const Fit fit = std::move(spread).finish();
  if (fit.parameters == 0) return {};
  Buffer<float> log_spread(design.rows());
  for_rows(design.rows(), [out = log_spread.data(), size = sizes.data(), left = fit.residual.data(),
                           mean = design.counts().mean(sizes.data())](std::size_t i) {
    out[i] = static_cast<float>(tuning::spread_stretch * (size[i] - mean - left[i]));
  });
  return log_spread;
}

void divide_by_spread(Intervals& residuals, const Buffer<float>& log_spread) {
  const auto divide = [&](auto& values) {
    for_rows(values.size(), [value = values.data(), logs = log_spread.data()](std::size_t i) {
      value[i] *= fast_expf(-logs[i]);
    });
  };
  divide(residuals.centre);
  divide(residuals.half_width);
}

}  // namespace bnpci::detail
