#include "regression/terms/polynomial.hpp"

#include <utility>

#include "math/products.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {
namespace {

/// A sum of products of standardised values, less its last few bits. Those vary with the order of
/// rows, and nearly collinear columns would magnify them.
double settled(double sum, const Counts& counts) {
  const double large = 8192 * counts.total();
  return (sum + large) - large;
}

template <class Weight>
std::vector<double> products_of(const std::vector<const float*>& columns, const Counts& counts,
                                const Weight& weight) {
  const auto column = [&](std::size_t a) {
    return [values = columns[a]](std::size_t i) { return double{values[i]}; };
  };
  return weighted_products(columns.size(), counts.rows(), column, weight);
}

}  // namespace

LinearBasis::LinearBasis(std::vector<const float*> basis_columns, std::size_t damped,
                         const Counts& counts)
    : columns(std::move(basis_columns)),
      products(
          counts.with([&](const auto& count) { return products_of(columns, counts, count); })) {
  constexpr double damping = 0.05;  // in rows
  for (double& sum : products) sum = settled(sum, counts);
  gram = {products, columns.size()};
  for (std::size_t a = columns.size() - damped; a < columns.size(); ++a) gram.at(a, a) += damping;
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

void Curvatures::follow(const Residual& residual) {
  if (residual.version >= 0 && residual.version == version_) return;
  version_ = residual.version;
  asked_ = 0;
  sums_.clear();
}

const std::vector<double>& Curvatures::all(const Residual& residual) {
  follow(residual);
  if (sums_.empty()) {
    sums_ = products_of(basis_.columns, residual.counts,
                        [values = residual.values](std::size_t i) { return values[i]; });
  }
  return sums_;
}

bool Curvatures::are_worthwhile(const Residual& residual) {
  if (residual.version < 0) return false;
  follow(residual);
  const std::size_t d = basis_.columns.size();
  return !sums_.empty() || (d >= tuning::min_blocked_axes && ++asked_ > d);
}

std::vector<Monomial> monomials_of(const LinearBasis& basis, const Counts& counts) {
  const std::size_t d = basis.columns.size();
  const auto squared = [&](std::size_t a) {
    return [values = basis.columns[a]](std::size_t i) { return double{values[i]} * values[i]; };
  };
  const std::vector<double> squares = counts.with(
      [&](const auto& count) { return weighted_products(d, counts.rows(), squared, count); });
  std::vector<Monomial> monomials;
  const auto add = [&](Monomial monomial, double sum, double sum_of_squares) {
    monomial.mean = sum / counts.total();
    monomial.squares = sum_of_squares - sum * monomial.mean;
    monomials.push_back(monomial);
  };
  for (std::size_t a = 0; a < d; ++a) {
    for (std::size_t b = a; b < d; ++b) {
      add({&basis, {a, b, b}}, basis.products[a * d + b], squares[a * d + b]);
      if (a == b || d > tuning::max_axes_for_triples) continue;
      for (std::size_t c = b + 1; c < d; ++c) {
        const Monomial triple{&basis, {a, b, c}};
        triple.with_values([&](const auto& value) {
          add(triple, counts.sum(value),
              counts.sum([=](std::size_t i) { return value(i) * value(i); }));
        });
      }
    }
  }
  return monomials;
}

Proposal Product::propose(const Residual& residual) {
  if (monomial_.squares < tuning::rounding_share * residual.counts.total()) return {};
  const auto alone = [&](const auto& value) {
    return sum_of(residual.counts.rows(),
                  [=, r = residual.values](std::size_t i) { return value(i) * r[i]; });
  };
  const std::size_t pair =
      monomial_.columns[0] * monomial_.basis->columns.size() + monomial_.columns[1];
  const double sum = monomial_.is_pair() && curvatures_.are_worthwhile(residual)
                         ? curvatures_.all(residual)[pair]
                         : monomial_.with_values(alone);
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
