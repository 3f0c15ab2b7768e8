// The features of many categories, given no Z or one column: each category's indicator, less its
// share of the row's stratum. They take no space for each row and category.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/buffer.hpp"

namespace bnpci::detail {

class Design;

struct Indicators {
  [[nodiscard]] std::size_t stratum(std::size_t row) const { return finest[row] >> shift; }
  /// A feature's value outside its category.
  [[nodiscard]] double offset(std::size_t stratum, std::size_t feature) const {
    return -steps[feature] * shares[stratum * steps.size() + feature];
  }
  [[nodiscard]] double at(std::size_t row, std::size_t feature) const {
    return offset(stratum(row), feature) + (category[row] == feature ? steps[feature] : 0);
  }

  Buffer<std::uint16_t> category;
  /// Each row's finest stratum, the same for any column. Those in use lose `shift` bits.
  Buffer<std::uint8_t> finest;
  unsigned shift = 0;
  std::vector<double> stratum_rows;
  std::vector<double> shares;  ///< by stratum, then category
  std::vector<double> steps;   ///< how much higher each feature is within its category
};

/// All but the steps. Nothing if Z has several columns, or an effect too fine for the strata.
std::optional<Indicators> stratify(Buffer<std::uint16_t> category, std::size_t count,
                                   const Design& design);

}  // namespace bnpci::detail
