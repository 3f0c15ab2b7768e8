#include "adaptive/evidence/second_look.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "adaptive/evidence/tours.hpp"
#include "adaptive/features/persistence.hpp"
#include "adaptive/tuning.hpp"
#include "regression/regression.hpp"

namespace bnpci::detail {
namespace {

/// In one order of the rows, and within strips of an axis if there is one.
struct Route {
  std::size_t along;
  std::optional<std::size_t> across;
};

class Routes {
 public:
  /// Along each numeric axis, then over pairs and larger sets of those that mattered most.
  Routes(const Features& x, const Features& y, const Axes& axes)
      : orders_(axes.size()), strips_(axes.size()) {
    std::vector<double> relevance(axes.size());
    for (std::size_t a = 0; a < axes.size(); ++a) {
      relevance[a] = (1 + x.relevance[axes[a]->given_as]) * (1 + y.relevance[axes[a]->given_as]);
    }
    const std::vector<std::size_t> leading =
        detail::leading(relevance, tuning::max_interacting_axes);
    for (std::size_t a = 0; a < axes.size(); ++a) {
      if (axes[a]->categorical) continue;
      orders_[a] = rows_along(axes[a]->rank_code);
      routes_.push_back({a, {}});
    }
    for (const std::size_t across : leading) {
      if (leading.size() > 1) strips_[across] = strips_of(*axes[across]);
      for (const std::size_t along : leading) {
        if (along != across && !axes[along]->categorical) routes_.push_back({along, across});
      }
    }
    std::vector<const Axis*> together;
    for (const std::size_t a : leading) {
      if (axes[a]->categorical) continue;
      together.push_back(axes[a].get());
      if (together.size() < 3) continue;
      routes_.push_back({orders_.size(), {}});
      orders_.push_back(rows_along(interleaved_codes(together)));
    }
  }

  [[nodiscard]] std::size_t size() const { return routes_.size(); }
  [[nodiscard]] Tour tour(std::size_t route) const {
    const auto& [along, across] = routes_[route];
    return make_tour(orders_[along], across ? &strips_[*across] : nullptr);
  }

 private:
  std::vector<Buffer<KeyedRow>> orders_;
  std::vector<Groups> strips_;
  std::vector<Route> routes_;
};

/// The linked features, each of variance 1: added so that what they share adds up, and subtracted
/// so that it cancels.
struct Blends {
  Blends(const Features& x, const Features& y, const FeaturePair& link, const Counts& of)
      : counts(of), sum(of.rows()), difference(of.rows()) {
    const auto f = [at = x.values(link.x)](std::size_t i) { return double{at[i * block_width]}; };
    const auto g = [at = y.values(link.y)](std::size_t i) { return double{at[i * block_width]}; };
    const auto scale_of = [&](const auto& value) {
      const double squares = counts.sum([=](std::size_t i) { return value(i) * value(i); });
      return std::sqrt(counts.total() / (squares + 1e-30));
    };
    const double f_scale = scale_of(f);
    const double g_scale = std::copysign(scale_of(g), link.correlation);
    agreement =
        f_scale * g_scale * counts.sum([=](std::size_t i) { return f(i) * g(i); }) / counts.total();
    for_rows(counts.rows(), [=, plus = sum.data(), minus = difference.data()](std::size_t i) {
      plus[i] = f_scale * f(i) + g_scale * g(i);
      minus[i] = f_scale * f(i) - g_scale * g(i);
    });
  }

  Counts counts;
  Buffer<double> sum;
  Buffer<double> difference;
  double agreement = 0;  ///< their correlation, positive if it has the link's sign
};

struct Sighting {
  double deviations = 0;
  std::size_t route = 0;
  std::size_t window = 0;
};

/// A fit makes neighbours' residuals disagree, by up to `masking` deviations at a reach of 1, and
/// so hides what it missed. The difference suffers the same, and serves as a noisy control.
/// So it does for related rows, which are often neighbours.
Sighting look_along(const Routes& routes, std::size_t route, const Blends& blends, double masking,
                    double design_effect) {
  const auto [of_sum, of_difference] =
      resemblance(routes.tour(route), blends.sum.data(), blends.difference.data(), blends.counts);
  Sighting best;
  for (std::size_t window = 0; window < reaches.size(); ++window) {
    const double prior_variance =
        design_effect - 1 +
        std::pow(tuning::masked_share * masking, 2) *
            static_cast<double>(std::max<std::size_t>(reaches[window], 1));
    const double trust = prior_variance / (1 + prior_variance);
    const double deviations = (of_sum[window] - trust * of_difference[window]) /
                              std::sqrt((1 + trust * trust) * design_effect);
    if (exceeds(deviations, best.deviations)) best = {deviations, route, window};
  }
  return best;
}

void readjust(Features& features, const Tour& tour, std::size_t reach, const Kinship& kinship) {
  double freedom = 0;
  for (std::size_t k = 0; k < features.count; ++k) {
    check_cancelled();
    float* values = &features.blocks[k / block_width][k % block_width];
    freedom = subtract_window_means(tour, reach, values, block_width, kinship.counts());
  }
  // Each takes its share of what the others left.
  features.parameters += freedom * (1 - features.parameters / kinship.counts().total());
  features.absorbed = std::max(features.absorbed, features.parameters);
  features.persistence = persistence_of(features, kinship);
}

}  // namespace

std::optional<Readjusted> second_look(const Features& x, const Features& y, const FeaturePair& link,
                                      const Design& design, double design_effect) {
  const std::size_t n = design.rows();
  if (design.counts().whole_total() > tuning::max_toured_rows || design.axes().empty())
    return std::nullopt;
  const Routes routes(x, y, design.axes());
  if (routes.size() == 0) return std::nullopt;
  // About the highest of as many standard normal draws.
  const double chance =
      std::sqrt(2 * std::log(static_cast<double>(routes.size() * reaches.size())));

  const double rows = design.counts().total();
  const Blends blends(x, y, link, design.counts());
  const double masking = (x.parameters + y.parameters) / (2 * std::sqrt(rows));
  std::vector<Sighting> seen(routes.size());
  for_tasks(seen.size(), n, [&](std::size_t route) {
    seen[route] = look_along(routes, route, blends, masking, design_effect);
  });
  Sighting best;
  for (const Sighting& each : seen) {
    if (exceeds(each.deviations, best.deviations)) best = each;
  }
  if (best.deviations < chance) return std::nullopt;

  Readjusted found{x, y, 0, (best.deviations * best.deviations - chance * chance) / 2,
                   best.deviations > chance + tuning::tour_warning_margin};
  const Tour tour = routes.tour(best.route);
  // The window that shows an effect best is too wide to remove it.
  const std::size_t reach = (reaches[best.window] + 1) / 2;
  readjust(found.x, tour, reach, design.kinship());
  readjust(found.y, tour, reach, design.kinship());
  const double removed =
      blends.agreement - Blends(found.x, found.y, link, design.counts()).agreement;
  found.spurious = tuning::unseen_share * removed;
  return found;
}

}  // namespace bnpci::detail
