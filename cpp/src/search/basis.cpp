#include "search/basis.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "math/quad.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// Features are multiplied in panels of this many, over a tile of rows that stays in the cache.
constexpr std::size_t panel = 8;
constexpr std::size_t panel_rows = 256;

/// Adds the products of half a panel `a` with a panel `b` to four rows of `out`, `stride` apart.
void add_products(const double* a, const double* b, std::size_t n, double* out,
                  std::size_t stride) {
  vectorised([=] {
    // NOLINTBEGIN(*-avoid-c-arrays): std::array drops the vector type's alignment
    Quad low[4]{};
    Quad high[4]{};
    // NOLINTEND(*-avoid-c-arrays)
    for (std::size_t i = 0; i < n * panel; i += panel) {
      const Quad first{b[i], b[i + 1], b[i + 2], b[i + 3]};
      const Quad second{b[i + 4], b[i + 5], b[i + 6], b[i + 7]};
      BNPCI_UNROLL
      for (std::size_t k = 0; k < 4; ++k) {
        low[k] += first * a[i + k];
        high[k] += second * a[i + k];
      }
    }
    BNPCI_UNROLL
    for (std::size_t k = 0; k < 4; ++k) {
      add_to<4>(out + k * stride, low[k]);
      add_to<4>(out + k * stride + 4, high[k]);
    }
  });
}

}  // namespace

Basis::Basis(const Rows& rows, const ByPair<float>& inflation, double log_odds)
    : weights_(narrowed(rows.counts)),
      inflation_(inflation),
      edge_cost_(std::log(static_cast<double>(rows.columns())) - log_odds) {
  const double observations = Counts(rows.counts.data(), rows.size()).total();
  total_ = std::min(observations, tuning::max_search_total);
  for (float& weight : weights_) weight *= static_cast<float>(total_ / observations);
  columns_ = encode(rows, weights_);
  for (std::size_t c = 0; c < columns(); ++c) {
    first_.push_back(owner_.size());
    owner_.resize(owner_.size() + columns_[c].features.size(), c);
  }
  correlate();
  entry_costs_ = ByPair<double>(columns());
  for (std::size_t a = 0; a < columns(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      entry_costs_(a, b) = entry_costs_(b, a) =
          inflation(a, b) * (edge_cost_ + occam(columns_[a].freedom(), columns_[b].freedom()));
    }
  }
}

void Basis::correlate() {
  const std::size_t panels = (owner_.size() + panel - 1) / panel;
  gram_ = ByPair<double>(panels * panel);
  Buffer<double> packed = zeros<double>(panels * panel * panel_rows);
  Buffer<double> roots(panel_rows);
  for (std::size_t begin = 0; begin < rows(); begin += panel_rows) {
    check_cancelled();
    const std::size_t n = std::min(panel_rows, rows() - begin);
    for (std::size_t i = 0; i < n; ++i) roots[i] = std::sqrt(weights_[begin + i] / total_);
    for (Feature f = 0; f < owner_.size(); ++f) {
      const float* in = values(f) + begin;
      double* out = &packed[f / panel * panel * panel_rows + f % panel];
      for (std::size_t i = 0; i < n; ++i) out[i * panel] = in[i] * roots[i];
    }
    for_tasks(panels, n * panels * panels / 4, [&](std::size_t a) {
      for (std::size_t b = 0; b <= a; ++b) {
        for (std::size_t half = 0; half < panel; half += 4) {
          add_products(&packed[a * panel * panel_rows + half], &packed[b * panel * panel_rows], n,
                       &gram_(a * panel + half, b * panel), gram_.size());
        }
      }
    });
  }
  for (Feature a = 0; a < gram_.size(); ++a) {
    for (Feature b = 0; b < a; ++b) gram_(b, a) = gram_(a, b);
  }
}

double Basis::occam(double of_parent, double of_child) const {
  // What noise alone would gain, which is more than a half for each where they use up the rows.
  const double used = std::min(std::max(of_parent, of_child) / total_, 0.9);
  const double count = of_parent * of_child;
  const double by_chance = -count / 2 * std::log1p(-used) / used;
  return by_chance * (1 + std::log1p(tuning::coefficient_variance * total_ / count));
}

void Basis::swap_scales(std::size_t column) {
  Encoded& encoded = columns_[column];
  std::swap(encoded.features[0], encoded.features[1]);
  std::swap(encoded.scales[0], encoded.scales[1]);
  encoded.raw = 1 - encoded.raw;
  encoded.log_jacobian = -encoded.log_jacobian;
  const Feature level = first(column);
  std::swap_ranges(&gram_(level, 0), &gram_(level + 1, 0), &gram_(level + 1, 0));
  for (Feature f = 0; f < gram_.size(); ++f) std::swap(gram_(f, level), gram_(f, level + 1));
}

void Basis::copy_row(std::size_t column, std::size_t from, std::size_t to) {
  for (Buffer<float>& feature : columns_[column].features) feature[to] = feature[from];
}

}  // namespace bnpci::detail
