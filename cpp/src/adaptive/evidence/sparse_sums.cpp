#include <algorithm>
#include <array>
#include <vector>

#include "adaptive/evidence/cross_sums.hpp"

namespace bnpci::detail {
namespace {

/// The strata in which both columns' offsets are constant.
class CommonStrata {
 public:
  CommonStrata(const Features& x, const Features& y)
      : finer_(!y.sparse() || (x.sparse() && x.indicators.shift <= y.indicators.shift)
                   ? x.indicators
                   : y.indicators) {}

  [[nodiscard]] std::size_t count() const { return finer_.stratum_rows.size(); }
  [[nodiscard]] double rows(std::size_t stratum) const { return finer_.stratum_rows[stratum]; }
  [[nodiscard]] std::size_t of(std::size_t row) const { return finer_.stratum(row); }
  [[nodiscard]] std::size_t within(const Indicators& own, std::size_t stratum) const {
    return stratum >> (own.shift - finer_.shift);
  }

 private:
  const Indicators& finer_;
};

/// A column's features, and then their squares, as an offset for the stratum plus an excess. That
/// of an indicator is 0 outside its category.
class SparseSide {
 public:
  /// By stratum and then feature, padded to whole blocks.
  struct Power {
    std::vector<double> offsets;
    std::vector<double> excesses;  // summed over the rows
  };

  SparseSide(const Features& features, const CommonStrata& strata, const Counts& counts)
      : features_(features), strata_(strata), width_(features.block_count() * block_width) {
    for (Power& power : powers_)
      power.excesses = power.offsets = std::vector<double>(strata.count() * width_);
    for (std::size_t stratum = 0; features.sparse() && stratum < strata.count(); ++stratum) {
      for (std::size_t k = 0; k < features.count; ++k) {
        const double offset =
            features.indicators.offset(strata.within(features.indicators, stratum), k);
        powers_[0].offsets[stratum * width_ + k] = offset;
        powers_[1].offsets[stratum * width_ + k] = offset * offset;
      }
    }
    for_rows(counts.rows(), [&](std::size_t row) {
      for_each_excess(row, [&](std::size_t k, double plain, double squared) {
        powers_[0].excesses[strata.of(row) * width_ + k] += counts[row] * plain;
        powers_[1].excesses[strata.of(row) * width_ + k] += counts[row] * squared;
      });
    });
  }

  /// Calls visit(feature, its excess, that of its square) wherever they may not be 0.
  template <class Visit>
  void for_each_excess(std::size_t row, const Visit& visit) const {
    if (features_.sparse()) {
      const std::size_t k = features_.indicators.category[row];
      const double step = features_.indicators.steps[k];
      return visit(k, step, step * (step + 2 * powers_[0].offsets[strata_.of(row) * width_ + k]));
    }
    for (std::size_t k = 0; k < features_.count; ++k) {
      const double value = features_.at(row, k);
      visit(k, value, value * value);
    }
  }

  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] const Power& operator[](std::size_t power) const { return powers_[power]; }
  /// Over all rows, by feature.
  [[nodiscard]] std::vector<double> totals(std::size_t power) const {
    std::vector<double> found(width_);
    for (std::size_t i = 0; i < strata_.count() * width_; ++i)
      found[i % width_] +=
          strata_.rows(i / width_) * powers_[power].offsets[i] + powers_[power].excesses[i];
    return found;
  }

 private:
  const Features& features_;
  const CommonStrata& strata_;
  std::size_t width_;
  std::array<Power, 2> powers_;
};

/// For one feature of x and each of y: the sum of their products, less that of their excesses.
void offset_products(const SparseSide& x, const SparseSide& y, const CommonStrata& strata,
                     std::size_t power, std::size_t feature, std::vector<double>& sums) {
  sums.assign(y.width(), 0);
  for (std::size_t stratum = 0; stratum < strata.count(); ++stratum) {
    const double offset = x[power].offsets[stratum * x.width() + feature];
    const double total =
        strata.rows(stratum) * offset + x[power].excesses[stratum * x.width() + feature];
    for_rows(y.width(), [=, sum = sums.data(), offsets = &y[power].offsets[stratum * y.width()],
                         excesses = &y[power].excesses[stratum * y.width()]](std::size_t b) {
      sum[b] += total * offsets[b] + offset * excesses[b];
    });
  }
}

}  // namespace

std::vector<BlockSums> sum_sparse(const Features& x, const Features& y, const Counts& counts) {
  const CommonStrata strata(x, y);
  const SparseSide of_x(x, strata, counts);
  const SparseSide of_y(y, strata, counts);
  std::vector<BlockSums> sums(x.block_count() * y.block_count());
  const auto block = [&, across = y.block_count()](std::size_t a, std::size_t b) -> BlockSums& {
    return sums[a / block_width * across + b / block_width];
  };
  const std::array totals{of_x.totals(0), of_x.totals(1), of_y.totals(0), of_y.totals(1)};
  std::array<std::vector<double>, 2> products;
  for (std::size_t a = 0; a < x.count; ++a) {
    check_cancelled();
    for (std::size_t power = 0; power < 2; ++power)
      offset_products(of_x, of_y, strata, power, a, products[power]);
    for (std::size_t b = 0; b < y.count; ++b) {
      const std::size_t k = a % block_width;
      const std::size_t l = b % block_width;
      BlockSums& own = block(a, b);
      own.f[k] = totals[0][a];
      own.ff[k] = totals[1][a];
      own.g[l] = totals[2][b];
      own.gg[l] = totals[3][b];
      own.fg[k][l] = products[0][b];
      own.ffgg[k][l] = products[1][b];
    }
  }
  for_rows(counts.rows(), [&](std::size_t row) {
    of_x.for_each_excess(row, [&](std::size_t a, double f, double ff) {
      of_y.for_each_excess(row, [&](std::size_t b, double g, double gg) {
        block(a, b).fg[a % block_width][b % block_width] += counts[row] * f * g;
        block(a, b).ffgg[a % block_width][b % block_width] += counts[row] * ff * gg;
      });
    });
  });
  return sums;
}

}  // namespace bnpci::detail
