#include "regression/terms/linear.hpp"

#include <array>
#include <utility>

#include "runtime/buffer.hpp"

namespace bnpci::detail {

LinearBasis::LinearBasis(std::vector<const float*> basis_columns, std::size_t damped,
                         const Counts& counts)
    : columns(std::move(basis_columns)),
      products(
          counts.with([&](const auto& count) { return weighted_products(counts.rows(), count); })) {
  constexpr double damping = 0.05;  // in rows
  for (double& sum : products) sum = settled(sum, counts.total());
  gram = {products, columns.size()};
  for (std::size_t a = columns.size() - damped; a < columns.size(); ++a) gram.at(a, a) += damping;
  rank = gram.factorise(0);
}

double LinearBasis::solve(const Residual& response, std::vector<double>& coefficients) const {
  coefficients.resize(columns.size());
  for (std::size_t a = 0; a < columns.size(); ++a) {
    coefficients[a] =
        settled(dot(columns[a], response.values, response.counts.rows()), response.counts.total());
  }
  const double explained = gram.forward(coefficients.data());
  gram.backward(coefficients.data());
  return explained;
}

void LinearBasis::combine(const std::vector<double>& weights, float* values, std::size_t n) const {
  std::array<double, tile_rows> storage;  // NOLINT(*-member-init): filled for each tile
  double* sums = storage.data();
  for_tiles(n, [&](std::size_t start, std::size_t size) {
    std::fill_n(sums, size, 0.0);
    for (std::size_t a = 0; a < weights.size(); a += 2) {  // in pairs, which halves the stores
      const std::size_t b = std::min(a + 1, weights.size() - 1);
      for_rows(size,
               [=, x = columns[a] + start, y = columns[b] + start, u = weights[a],
                v = a == b ? 0 : weights[b]](std::size_t i) { sums[i] += u * x[i] + v * y[i]; });
    }
    for_rows(size, [=](std::size_t i) { values[start + i] = static_cast<float>(sums[i]); });
  });
}

Proposal Linear::propose(const Residual& residual) {
  return {basis_.solve(residual, coefficients_), basis_.rank - paid_};
}

void Linear::write(float* values, std::size_t n) const { basis_.combine(coefficients_, values, n); }

void Linear::add_leverage(float* leverage, std::size_t n) const {
  // The squared length of each row of the orthonormal columns.
  const std::size_t d = basis_.columns.size();
  const std::size_t padded = padded_columns(d);
  std::vector<float> to_orthonormal(padded * d);
  for (std::size_t a = 0; a < d; ++a) {
    std::vector<double> weights(d);
    weights[a] = 1;
    basis_.gram.backward(weights.data());
    for (std::size_t b = 0; b <= a; ++b) to_orthonormal[a * d + b] = static_cast<float>(weights[b]);
  }
  for_each_tile(d + padded, n, [&](Tile& tile, std::size_t begin, std::size_t size) {
    basis_.write(tile, begin, size);
    combine_columns(tile[0], d, to_orthonormal.data(), padded, size, tile[d]);
    for (std::size_t a = 0; a < d; ++a) {
      for_rows(size, [out = leverage + begin, value = tile[d + a]](std::size_t i) {
        out[i] += value[i] * value[i];
      });
    }
  });
}

}  // namespace bnpci::detail
