#include "regression/terms/polynomial.hpp"

#include <utility>

#include "runtime/buffer.hpp"

namespace bnpci::detail {
namespace {

/// A sum of products of standardised values, less its last few bits. Those vary with the order of
/// rows, and nearly collinear columns would magnify them.
double settled(double sum, const Counts& counts) {
  const double large = 8192 * counts.total();
  return (sum + large) - large;
}

}  // namespace

LinearBasis::LinearBasis(std::vector<const float*> basis_columns, std::size_t damped,
                         const Counts& counts)
    : columns(std::move(basis_columns)), gram(columns.size(), columns.size()) {
  constexpr double damping = 0.05;  // in rows
  for (std::size_t a = 0; a < columns.size(); ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      gram.at(a, b) = settled(counts.dot(columns[a], columns[b]), counts);
    }
    if (a + damped >= columns.size()) gram.at(a, a) += damping;
  }
  rank = gram.factorise(0);
}

double LinearBasis::solve(const Residual& response, std::vector<double>& coefficients) const {
  coefficients.resize(columns.size());
  for (std::size_t a = 0; a < columns.size(); ++a) {
    coefficients[a] =
        settled(dot(columns[a], response.values, response.counts.rows()), response.counts);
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
    for (std::size_t a = 0; a < weights.size(); ++a) {
      const float* column = columns[a] + start;
      const double weight = weights[a];
      for_rows(size, [=](std::size_t i) { sums[i] += weight * column[i]; });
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
  Buffer<float> column(n);
  for (std::size_t a = 0; a < d; ++a) {
    std::vector<double> weights(d);
    weights[a] = 1;
    basis_.gram.backward(weights.data());
    weights.resize(a + 1);
    basis_.combine(weights, column.data(), n);
    for_rows(n, [=, value = column.data()](std::size_t i) { leverage[i] += value[i] * value[i]; });
  }
}

Monomial::Monomial(const float* first, const float* second, const float* third,
                   const Counts& counts)
    : a(first), b(second), c(third) {
  with_values([&](const auto& value) {
    mean = counts.sum(value) / counts.total();
    squares = counts.sum([=](std::size_t i) { return value(i) * value(i); }) -
              mean * mean * counts.total();
  });
}

Proposal Product::propose(const Residual& residual) {
  if (monomial_.squares < 1e-6 * residual.counts.total()) return {};
  const double* values = residual.values;
  const double sum = monomial_.with_values([&](const auto& value) {
    return sum_of(residual.counts.rows(), [=](std::size_t i) { return value(i) * values[i]; });
  });
  coefficient_ = sum / monomial_.squares;
  return {sum * coefficient_, 1};
}

void Product::write(float* values, std::size_t n) const {
  const double coefficient = coefficient_;
  const double mean = monomial_.mean;
  monomial_.with_values([&](const auto& value) {
    for_rows(
        n, [=](std::size_t i) { values[i] = static_cast<float>(coefficient * (value(i) - mean)); });
  });
}

}  // namespace bnpci::detail
