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

/// A guess at the share of both columns' features that is still a function of Z. It bounds the
/// correlation that misfit can cause.
double roughness(const Features& x, const Features& y, const Design& design);

/// The same for either column alone, on average. It bounds how far misfit can dilute a correlation.
double unfitted_share(const Features& x, const Features& y, const Design& design);

class Dispersion {
 public:
  /// `spurious` is the standard deviation of a correlation from misfit that is known of otherwise.
  Dispersion(const Features& x, const Features& y, const Design& design, double spurious = 0);

  /// Of two channels, in a cell where `closeness` is as below. Waves past the coarse ones, which
  /// persist less, are taken to persist as the last of those does.
  [[nodiscard]] double of(std::size_t x_channel, std::size_t y_channel,
                          double closeness = 1) const {
    constexpr std::size_t last = block_width - 1;
    return common_ + closeness * of_kinship_[std::min(x_channel, last)][std::min(y_channel, last)];
  }
  /// The most for any two channels.
  [[nodiscard]] double highest() const { return common_ + highest_; }
  /// How many relatives the listed rows have among them, over how many all rows have.
  [[nodiscard]] double closeness(const std::uint32_t* rows, std::size_t n) const;
  /// Whether that can be other than 1. A cell of a series is taken to be as close as the whole.
  [[nodiscard]] bool varies_by_cell() const { return kinship_.clustered() && !kinship_.serial(); }
  /// The rows for each one that is in effect independent, as the two levels show it.
  [[nodiscard]] double design_effect() const { return design_effect_; }

 private:
  const Kinship& kinship_;
  double common_;  // to all channels and cells
  std::array<std::array<double, block_width>, block_width> of_kinship_{};
  double highest_ = 0;  // of `of_kinship_`
  double design_effect_ = 1;
};

}  // namespace bnpci::detail
