#include "math/tile.hpp"

#include "math/lanes/lanes.hpp"

namespace bnpci::detail {

/// For each product: as many as the widest register holds.
constexpr std::size_t partial_sums = 8;

}  // namespace bnpci::detail

#define BNPCI_KERNELS "math/tile_kernels.ipp"
#include "math/lanes/for_each_set.ipp"

namespace bnpci::detail {
namespace {

/// The place of product (a, b) among blocks of four by four, for b <= a.
std::size_t place_of_product(std::size_t a, std::size_t b) {
  const std::size_t block = a / 4 * (a / 4 + 1) / 2 + b / 4;
  return (16 * block + a % 4 * 4 + b % 4) * partial_sums;
}

}  // namespace

void combine_columns(const float* in, std::size_t depth, const float* weights, std::size_t count,
                     std::size_t size, float* out) {
  BNPCI_CHOSEN(combine_columns)(in, depth, weights, count, size, out);
}

ProductSums::ProductSums(std::size_t columns)
    : columns_(columns), partial_(place_of_product(padded_columns(columns), 0)) {}

void ProductSums::add_weighted(const Tile& tile, std::size_t size, const double* weights) {
  BNPCI_CHOSEN(add_products)(tile[0], columns_, size, weights, partial_.data());
}

std::vector<double> ProductSums::totals() const {
  std::vector<double> totals(columns_ * columns_);
  const double* partial = partial_.data();
  for (std::size_t a = 0; a < columns_; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const double* sum = partial + place_of_product(a, b);
      totals[a * columns_ + b] = totals[b * columns_ + a] =
          ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
    }
  }
  return totals;
}

}  // namespace bnpci::detail
