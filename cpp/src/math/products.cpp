#include "math/products.hpp"

#include <array>

#include "math/f64x4.hpp"

namespace bnpci::detail {
namespace {

/// The strips of this many columns stay in the cache while all earlier columns pass by.
constexpr std::size_t panel_columns = 32;

/// Calls block(a, b) for the sums of columns a and a + 1 with the four from b on.
template <class Block>
void add_blocks(std::size_t columns, double* sums, const Block& block) {
  const auto add_panel = [=](std::size_t panel) {
    const std::size_t begin = panel * panel_columns;
    const std::size_t end = std::min(begin + panel_columns, columns);
    vectorised([=] {
      for (std::size_t b = 0; b < end; b += 4) {
        for (std::size_t a = std::max(begin, b); a < end; a += 2) {
          const auto found = block(a, b);
          BNPCI_UNROLL
          for (std::size_t k = 0; k < found.size(); ++k) {
            const std::size_t row = a + k / 4;
            if (row < columns && b + k % 4 <= row) sums[row * columns + b + k % 4] += found[k];
          }
        }
      }
    });
  };
  for_tasks((columns + panel_columns - 1) / panel_columns, columns * columns, add_panel);
}

}  // namespace

void add_products(const double* left, const double* right, std::size_t columns, std::size_t rows,
                  double* sums) {
  add_blocks(columns, sums, [=](std::size_t a, std::size_t b) {
    f64x4 lanes[8]{};  // NOLINT(*-avoid-c-arrays): std::array drops the vector type's alignment
    for (std::size_t i = 0; i < rows; i += 4) {
      const double* one = left + a * strip_rows + i;
      const double* two = one + strip_rows;
      const f64x4 first{one[0], one[1], one[2], one[3]};
      const f64x4 second{two[0], two[1], two[2], two[3]};
      BNPCI_UNROLL
      for (std::size_t k = 0; k < 4; ++k) {
        const double* at = right + (b + k) * strip_rows + i;
        const f64x4 other{at[0], at[1], at[2], at[3]};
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
