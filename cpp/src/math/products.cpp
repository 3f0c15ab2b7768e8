#include "math/products.hpp"

#include <array>

#include "math/quad.hpp"

namespace bnpci::detail {
namespace {

/// Calls block(a, b) for the sums of columns a and a + 1 with the four from b on.
template <class Block>
void add_blocks(std::size_t columns, double* sums, const Block& block) {
  vectorised([=] {
    for (std::size_t a = 0; a < columns; a += 2) {
      for (std::size_t b = 0; b <= a; b += 4) {
        const auto found = block(a, b);
        BNPCI_UNROLL
        for (std::size_t k = 0; k < found.size(); ++k) {
          const std::size_t row = a + k / 4;
          if (row < columns && b + k % 4 <= row) sums[row * columns + b + k % 4] += found[k];
        }
      }
    }
  });
}

}  // namespace

void add_products(const double* left, const double* right, std::size_t columns, std::size_t rows,
                  double* sums) {
  add_blocks(columns, sums, [=](std::size_t a, std::size_t b) {
    Quad lanes[8]{};  // NOLINT(*-avoid-c-arrays): std::array drops the vector type's alignment
    for (std::size_t i = 0; i < rows; i += 4) {
      const double* one = left + a * strip_rows + i;
      const double* two = one + strip_rows;
      const Quad first{one[0], one[1], one[2], one[3]};
      const Quad second{two[0], two[1], two[2], two[3]};
      BNPCI_UNROLL
      for (std::size_t k = 0; k < 4; ++k) {
        const double* at = right + (b + k) * strip_rows + i;
        const Quad other{at[0], at[1], at[2], at[3]};
        lanes[k] += first * other;
        lanes[4 + k] += second * other;
      }
    }
    std::array<double, 8> found{};
    BNPCI_UNROLL
    for (std::size_t k = 0; k < found.size(); ++k) {
      found[k] = (lanes[k][0] + lanes[k][1]) + (lanes[k][2] + lanes[k][3]);
    }
    return found;
  });
}

void add_products(const std::int16_t* strip, std::size_t columns, double* sums) {
  add_blocks(columns, sums, [=](std::size_t a, std::size_t b) {
    const std::int16_t* two = strip + a * strip_rows;
    const std::int16_t* four = strip + b * strip_rows;
    std::array<std::int32_t, 8> found{};
    for (std::size_t i = 0; i < strip_rows; ++i) {
      BNPCI_UNROLL
      for (std::size_t k = 0; k < found.size(); ++k) {
        found[k] += two[k / 4 * strip_rows + i] * four[k % 4 * strip_rows + i];
      }
    }
    return found;
  });
}

}  // namespace bnpci::detail
