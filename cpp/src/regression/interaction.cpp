#include "regression/interaction.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "math/tile.hpp"
#include "regression/waves.hpp"

namespace bnpci::detail {
namespace {

/// A function from a row to its value on a scale of mean 0 and variance 1, or to 0 if it is
/// constant.
template <class Value>
auto standardised(const Counts& counts, const Value& value) {
  const double mean = counts.sum([=](std::size_t i) { return double{value(i)}; }) / counts.total();
  const double variance = counts.sum([=](std::size_t i) {
    return (value(i) - mean) * (value(i) - mean);
  }) / counts.total();
  const auto scale = static_cast<float>(variance > 1e-10 ? 1 / std::sqrt(variance) : 0);
  return [=, middle = static_cast<float>(settled(mean, 1))](std::size_t i) {
    return (static_cast<float>(value(i)) - middle) * scale;
  };
}

/// Standardised functions of Z, whose products are tried: the numeric columns and the commonest
/// categories, then waves if those are few, and last the fitted values and their square.
class Probes {
 public:
  Probes(const double* response, const double* residual, const Design& design)
      : counts_(design.counts()) {
    for (const float* values : design.coordinates().columns)
      add([=](std::size_t i) { return values[i]; });
    add_categories(design.axes());
    first_wave = count();
    if (count() <= tuning::max_probes_for_waves) add_waves(design.axes());
    first_fitted = count();
    const auto level =
        standardised(counts_, [=](std::size_t i) { return response[i] - residual[i]; });
    const auto bounded = [=](std::size_t i) { return std::min(std::max(level(i), -3.0F), 3.0F); };
    add(bounded);
    add(standardised(counts_, [=](std::size_t i) { return bounded(i) * bounded(i); }));
  }

  [[nodiscard]] std::size_t count() const { return writers_.size(); }

  void write(Tile& tile, std::size_t begin, std::size_t size) const {
    for (std::size_t k = 0; k < count(); ++k) writers_[k](tile, k, begin, size);
  }

  std::size_t first_wave = 0;
  std::size_t first_fitted = 0;

 private:
  template <class Value>
  void add(const Value& value) {
    writers_.emplace_back([=](Tile& tile, std::size_t column, std::size_t begin, std::size_t size) {
      tile.set(column, size, [=](std::size_t i) { return value(begin + i); });
    });
  }

  void add_categories(const Axes& axes) {
    struct Category {
      const Groups* groups;
      std::uint32_t label;
      double share;
    };
    std::vector<Category> all;
    for (const auto& axis : axes) {
      if (!axis->has_few_categories()) continue;
      const Groups* groups = &axis->groups;
      for (std::uint32_t label = 0; label < groups->count(); ++label)
        all.push_back({groups, label, groups->rows[label] / counts_.total()});
    }
    std::stable_sort(all.begin(), all.end(), [](auto& a, auto& b) { return a.share > b.share; });
    // Equal ones are all in or all out, or else their labels would matter.
    std::size_t kept = std::min(all.size(), tuning::max_probed_categories);
    while (kept < all.size() && all[kept].share == all[kept - 1].share) ++kept;
    for (std::size_t k = 0; k < kept; ++k) {
      const double scale = 1 / std::sqrt(all[k].share * (1 - all[k].share));
      add([label = all[k].groups->label.data(), own = all[k].label,
           inside = static_cast<float>((1 - all[k].share) * scale),
           outside = static_cast<float>(-all[k].share * scale)](std::size_t i) {
        return label[i] == own ? inside : outside;
      });
    }
  }

  void add_waves(const Axes& axes) {
    for (const auto& axis : axes) {
      if (axis->categorical || axis->groups.count() == 2) continue;
      const auto t = [code = axis->rank_code.data()](std::size_t i) {
        return first_wave_at(code[i]);
      };
      add(standardised(counts_, [=](std::size_t i) { return 2 * t(i) * t(i) - 1; }));
      add(standardised(counts_, [=](std::size_t i) { return t(i) * (4 * t(i) * t(i) - 3); }));
    }
  }

  const Counts& counts_;
  std::vector<std::function<void(Tile&, std::size_t, std::size_t, std::size_t)>> writers_;
};

/// The squared scores of one family of products.
struct ChiSquared {
  /// Wilson and Hilferty's normal form.
  [[nodiscard]] double deviations() const {
    return (std::cbrt(sum / freedom) - 1 + 2 / (9 * freedom)) * std::sqrt(4.5 * freedom);
  }

  double sum = 0;
  double freedom = 0;
};

}  // namespace

double interaction_score(const double* response, const double* residual, const Design& design,
                         double design_effect) {
  const Counts& counts = design.counts();
  const Probes probes(response, residual, design);
  const std::size_t m = probes.count();
  const auto fill = [&](Tile& tile, std::size_t begin, std::size_t size) {
    probes.write(tile, begin, size);
  };
  const std::size_t n = design.rows();
  const std::vector<double> sums =
      sums_of_products(m, n, fill, [=](std::size_t i) { return counts[i] * residual[i]; });
  const double variance = design_effect * counts.dot(residual, residual);

  enum : std::size_t { plain, with_waves, with_fitted, powers_of_fitted };
  std::array<ChiSquared, 4> families;
  double highest = 0;
  double products = 0;
  const auto add = [&](std::size_t family, std::size_t a, std::size_t b) {
    const double square = sums[a * m + b] * sums[a * m + b] / variance;
    families[family].sum += square;
    ++families[family].freedom;
    highest = std::max(highest, square);
    ++products;
  };
  for (std::size_t a = 0; a < m; ++a) {
    const std::size_t family = a < probes.first_wave     ? plain
                               : a < probes.first_fitted ? with_waves
                                                         : with_fitted;
    for (std::size_t b = 0; b < std::min(a, probes.first_fitted); ++b) add(family, a, b);
    if (a >= probes.first_fitted) add(powers_of_fitted, a, probes.first_fitted);
  }
  const double matters = tuning::interaction_share * negligible_gain(counts.total());
  double score = highest < matters ? 0
                                   : std::sqrt(highest) - std::sqrt(2 * std::log(products)) +
                                         tuning::lone_product_credit;
  for (const ChiSquared& family : families) {
    if (family.sum - family.freedom > matters) score = std::max(score, family.deviations());
  }
  return score;
}

}  // namespace bnpci::detail
