// The variance of a score under independence, over what it would be if the rows were independent
// and Z's effects were known.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "adaptive/features/features.hpp"
#include "regression/design.hpp"

namespace bnpci::detail {

/// sqrt(m_x m_y), where m estimates the share of a column's features that is still a function of Z.
/// It bounds the correlation that misfit can cause.
double roughness(const Features& x, const Features& y, const Design& design);

/// (m_x + m_y) / 2 without the part that is only a precaution: how far misfit dilutes an effect.
double unfitted_share(const Features& x, const Features& y, const Design& design);

class Dispersion {
 public:
  /// `spurious` is the standard deviation of a correlation from misfit that is known of otherwise.
  Dispersion(const Features& x, const Features& y, const Design& design, double spurious = 0);

  /// The dispersion of the score of two channels in a cell. Waves past the first block are taken to
  /// be as correlated between rows as the last of that block.
  [[nodiscard]] double of(std::size_t x_channel, std::size_t y_channel,
                          double relative_cluster_size = 1) const {
    constexpr std::size_t last = block_width - 1;
    return common_ + relative_cluster_size *
                         of_related_rows_[std::min(x_channel, last)][std::min(y_channel, last)];
  }
  /// The part that comes from fitting both columns on the same rows.
  [[nodiscard]] double fitting() const { return fitting_; }
  [[nodiscard]] double roughness() const { return roughness_; }
  /// The most for any two channels.
  [[nodiscard]] double highest() const { return common_ + highest_; }
  /// The cluster mates of a row among the listed rows, over its cluster mates among all rows.
  [[nodiscard]] double relative_cluster_size(const std::uint32_t* rows, std::size_t n) const;
  /// Whether that can be other than 1. A cell of a series is taken to be as close as the whole.
  [[nodiscard]] bool varies_by_cell() const {
    return row_dependence_.clustered() && !row_dependence_.serial();
  }
  /// Kish's design effect: the rows over the effective rows, for the score of the two levels.
  [[nodiscard]] double design_effect() const { return design_effect_; }

 private:
  const RowDependence& row_dependence_;
  double roughness_;
  double fitting_;
  double common_;  // to all channels and cells
  std::array<std::array<double, block_width>, block_width> of_related_rows_{};
  double highest_ = 0;  // of `of_related_rows_`
  double design_effect_ = 1;
};

}  // namespace bnpci::detail
