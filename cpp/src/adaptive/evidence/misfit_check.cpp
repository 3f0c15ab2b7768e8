#include "adaptive/evidence/misfit_check.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>
#include <vector>

#include "adaptive/evidence/neighbour_order.hpp"
#include "adaptive/features/row_correlations.hpp"
#include "adaptive/tuning.hpp"
#include "regression/regression.hpp"

namespace bnpci::detail {
namespace {

/// Rows in order along one code, and within strips across an axis unless those are null.
struct Ordering {
  const Buffer<KeyedRow>& along;
  const Groups* strips;
};

class Orderings {
 public:
  /// Along each numeric axis, then over pairs and larger sets of those that mattered most.
  Orderings(const Features& x, const Features& y, const Axes& axes) : strips_(axes.size()) {
    std::vector<double> relevance(axes.size());
    for (std::size_t a = 0; a < axes.size(); ++a) {
      relevance[a] = (1 + x.relevance[axes[a]->given_as]) * (1 + y.relevance[axes[a]->given_as]);
    }
    const std::vector<std::size_t> leading = detail::leading(relevance, tuning::max_checked_axes);
    for (const auto& axis : axes) {
      if (!axis->categorical) orderings_.push_back({axis->sorted, nullptr});
    }
    for (const std::size_t across : leading) {
      if (leading.size() > 1) strips_[across] = strips_of(*axes[across]);
      for (const std::size_t along : leading) {
        if (along != across && !axes[along]->categorical)
          orderings_.push_back({axes[along]->sorted, &strips_[across]});
      }
    }
    std::vector<const Axis*> together;
    for (const std::size_t a : leading) {
      if (axes[a]->categorical) continue;
      together.push_back(axes[a].get());
      if (together.size() < 3) continue;
      orderings_.push_back(
          {interleaved_.emplace_back(rows_along(interleaved_codes(together))), nullptr});
    }
  }

  [[nodiscard]] std::size_t size() const { return orderings_.size(); }
  const Ordering& operator[](std::size_t number) const { return orderings_[number]; }

 private:
  std::deque<Buffer<KeyedRow>> interleaved_;
  std::vector<Groups> strips_;
  std::vector<Ordering> orderings_;
};

/// f + g and f - g, for the two standardised features that carry the evidence. A missed effect that
/// both share doubles in the sum and cancels in the difference.
struct SumAndDifference {
  SumAndDifference(const Features& x, const Features& y, const FeaturePair& link, const Counts& of)
      : counts(of), sum(of.rows()), difference(of.rows()) {
    const auto f = [at = x.values(link.x)](std::size_t i) { return double{at[i * block_width]}; };
    const auto g = [at = y.values(link.y)](std::size_t i) { return double{at[i * block_width]}; };
    const auto scale_of = [&](const auto& value) {
      const double squares = counts.sum([=](std::size_t i) { return value(i) * value(i); });
      return std::sqrt(counts.total() / (squares + 1e-30));
    };
    const double f_scale = scale_of(f);
    const double g_scale = std::copysign(scale_of(g), link.correlation);
    correlation =
        f_scale * g_scale * counts.sum([=](std::size_t i) { return f(i) * g(i); }) / counts.total();
    for_rows(counts.rows(), [=, plus = sum.data(), minus = difference.data()](std::size_t i) {
      plus[i] = f_scale * f(i) + g_scale * g(i);
      minus[i] = f_scale * f(i) - g_scale * g(i);
    });
  }

  Counts counts;
  Buffer<double> sum;
  Buffer<double> difference;
  double correlation = 0;  ///< their correlation, positive if it has the link's sign
};

struct MisfitStatistic {
  double deviations = 0;
  std::size_t ordering = 0;
  std::size_t window = 0;
};

/// The highest over windows of (z(f + g) - t z(f - g)) / sqrt((1 + t^2) design effect), where z is
/// `neighbour_z_scores`. Fitting makes neighbours' residuals disagree, by up to `masking` standard
/// deviations, and related rows make them agree. Both affect the difference too, so it serves as a
/// control variate with weight t.
MisfitStatistic misfit_along(const Orderings& orderings, std::size_t ordering,
                             const SumAndDifference& combined, double masking,
                             double design_effect) {
  const auto [of_sum, of_difference] =
      neighbour_z_scores(orderings[ordering].along, orderings[ordering].strips, combined.sum.data(),
                         combined.difference.data(), combined.counts);
  MisfitStatistic best;
  for (std::size_t window = 0; window < reaches.size(); ++window) {
    const double prior_variance =
        design_effect - 1 +
        std::pow(tuning::masked_share * masking, 2) *
            static_cast<double>(std::max<std::size_t>(reaches[window], 1));
    const double trust = prior_variance / (1 + prior_variance);
    const double deviations = (of_sum[window] - trust * of_difference[window]) /
                              std::sqrt((1 + trust * trust) * design_effect);
    if (exceeds(deviations, best.deviations)) best = {deviations, ordering, window};
  }
  return best;
}

void readjust(Features& features, const NeighbourOrder& neighbours, std::size_t reach,
              const RowDependence& row_dependence) {
  double freedom = 0;
  for (std::size_t k = 0; k < features.count; ++k) {
    check_cancelled();
    float* values = &features.blocks[k / block_width][k % block_width];
    freedom =
        subtract_window_means(neighbours, reach, values, block_width, row_dependence.counts());
  }
  // Each takes its share of what the others left.
  features.parameters += freedom * (1 - features.parameters / row_dependence.counts().total());
  features.absorbed = std::max(features.absorbed, features.parameters);
  features.row_correlations = row_correlations_of(features, row_dependence);
}

}  // namespace

std::optional<Readjusted> check_for_misfit(const Features& x, const Features& y,
                                           const FeaturePair& link, const Design& design,
                                           double design_effect) {
  const std::size_t n = design.rows();
  if (design.counts().whole_total() > tuning::max_misfit_check_rows || design.axes().empty())
    return std::nullopt;
  const Orderings orderings(x, y, design.axes());
  if (orderings.size() == 0) return std::nullopt;
  // About the highest of as many standard normal draws.
  const double chance =
      std::sqrt(2 * std::log(static_cast<double>(orderings.size() * reaches.size())));

  const double rows = design.counts().total();
  const SumAndDifference combined(x, y, link, design.counts());
  const double masking = (x.parameters + y.parameters) / (2 * std::sqrt(rows));
  std::vector<MisfitStatistic> seen(orderings.size());
  for_tasks(seen.size(), n, [&](std::size_t ordering) {
    seen[ordering] = misfit_along(orderings, ordering, combined, masking, design_effect);
  });
  MisfitStatistic best;
  for (const MisfitStatistic& each : seen) {
    if (exceeds(each.deviations, best.deviations)) best = each;
  }
  if (best.deviations < chance) return std::nullopt;

  Readjusted found{x, y, 0, (best.deviations * best.deviations - chance * chance) / 2,
                   best.deviations > chance + tuning::misfit_warning_margin};
  const NeighbourOrder neighbours =
      neighbour_order(orderings[best.ordering].along, orderings[best.ordering].strips);
  // The window that shows an effect best is too wide to remove it.
  const std::size_t reach = (reaches[best.window] + 1) / 2;
  readjust(found.x, neighbours, reach, design.row_dependence());
  readjust(found.y, neighbours, reach, design.row_dependence());
  const double removed =
      combined.correlation - SumAndDifference(found.x, found.y, link, design.counts()).correlation;
  found.spurious = tuning::unseen_share * removed;
  return found;
}

}  // namespace bnpci::detail
