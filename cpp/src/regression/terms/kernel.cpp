#include "regression/terms/kernel.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <map>

#include "math/scramble.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t strip_rows = 128;
/// Added to the prior's diagonal, which rounding would otherwise leave indefinite.
constexpr double jitter = 1e-3;

/// The rational quadratic kernel, which is cheaper than the Gaussian and mixes several widths.
/// Adding 128 rounds it to 16 bits, so that sums of products are exact in any order of rows.
float kernel_at(float scaled_square) {
  return (1 / ((1 + scaled_square) * (1 + scaled_square)) + 128) - 128;
}

/// Dot products of two strips in a row with four others, at [4 * which + other]. Padding is 0.
std::array<double, 8> eight_dots(const double* two, const double* four, std::size_t rows) {
  return vectorised([=] {
    Quad sums[8]{};  // NOLINT(*-avoid-c-arrays): std::array drops the vector type's alignment
    for (std::size_t i = 0; i < rows; i += 4) {
      const double* next = two + strip_rows;
      const Quad first{two[i], two[i + 1], two[i + 2], two[i + 3]};
      const Quad second{next[i], next[i + 1], next[i + 2], next[i + 3]};
      BNPCI_UNROLL
      for (std::size_t k = 0; k < 4; ++k) {
        const double* b = four + k * strip_rows + i;
        const Quad other{b[0], b[1], b[2], b[3]};
        sums[k] += first * other;
        sums[4 + k] += second * other;
      }
    }
    std::array<double, 8> dots{};
    BNPCI_UNROLL
    for (std::size_t k = 0; k < dots.size(); ++k) {
      dots[k] = (sums[k][0] + sums[k][1]) + (sums[k][2] + sums[k][3]);
    }
    return dots;
  });
}

}  // namespace

template <class Visit>
void KernelBasis::for_each_strip(const Visit& visit) const {
  Buffer<double> storage((centres_.size() + 3) * strip_rows, 0.0);
  Buffer<float> squares(strip_rows);
  float* square = squares.data();
  const float sharpness = sharpness_;
  for (std::size_t first = 0; first < n_; first += strip_rows) {
    if (first % large_rows == 0) check_cancelled();
    const std::size_t rows = std::min(strip_rows, n_ - first);
    for (std::size_t c = 0; c < centres_.size(); ++c) {
      vectorised([&, rows, square, sharpness, out = &storage[c * strip_rows]] {
        std::fill_n(square, rows, 0.0F);
        for (const float* column : columns_) {
          const float centre = column[centres_[c]];
          const float* value = column + first;
          for (std::size_t i = 0; i < rows; ++i) {
            square[i] += (value[i] - centre) * (value[i] - centre);
          }
        }
        for (std::size_t i = 0; i < rows; ++i) out[i] = kernel_at(sharpness * square[i]);
      });
    }
    for (std::size_t c = 0; c < centres_.size() && rows < strip_rows; ++c) {
      std::fill_n(&storage[c * strip_rows + rows], strip_rows - rows, 0.0);
    }
    visit(first, rows, storage.data());
  }
}

KernelBasis::KernelBasis(std::vector<const float*> columns,
                         const std::vector<const std::uint32_t*>& ranks, const Counts& counts)
    : counts_(counts),
      n_(counts.rows()),
      sharpness_(
          static_cast<float>(tuning::kernel_sharpness / static_cast<double>(columns.size()))),
      columns_(std::move(columns)) {
  choose_centres(ranks);
  const std::size_t m = centres_.size();
  Cholesky gram(m, m);
  Buffer<double> counted(counts.given() ? (m + 1) * strip_rows : 0, 0.0);
  for_each_strip([&](std::size_t first, std::size_t rows, const double* values) {
    for (std::size_t i = 0; i < counted.size(); ++i) {
      counted[i] = i % strip_rows < rows ? values[i] * counts[first + i % strip_rows] : 0;
    }
    const double* left = counts.given() ? counted.data() : values;
    for (std::size_t a = 0; a < m; a += 2) {
      for (std::size_t b = 0; b <= a; b += 4) {
        const auto sums = eight_dots(left + a * strip_rows, values + b * strip_rows, rows);
        for (std::size_t k = 0; k < sums.size(); ++k) {
          const std::size_t row = a + k / 4;
          if (row < m && b + k % 4 <= row) gram.at(row, b + k % 4) += sums[k];
        }
      }
    }
  });
  Cholesky prior(m, m);
  for (std::size_t a = 0; a < m; ++a) {
    for (std::size_t b = 0; b < m; ++b) {
      prior_.push_back(between(a, b) + (a == b ? jitter : 0));
      if (b <= a) prior.at(a, b) = prior_.back();
    }
  }
  prior.factorise(0);

  const double step = tuning::kernel_penalty_step;
  for (const double penalty : {1 / (step * step * step), 1 / (step * step), 1 / step, 1.0}) {
    Cholesky system = gram;
    for (std::size_t a = 0; a < m; ++a) {
      for (std::size_t b = 0; b <= a; ++b) system.at(a, b) += penalty * prior_[a * m + b];
    }
    system.factorise(0);
    const double complexity = system.log_determinant() - prior.log_determinant() -
                              static_cast<double>(m) * std::log(penalty);
    // The effective parameters are the slope of the complexity in the log penalty.
    if (!smoothers_.empty()) {
      smoothers_.back().parameters = (smoothers_.back().complexity - complexity) / std::log(step);
    }
    smoothers_.push_back({std::move(system), penalty, complexity, complexity / 2});
  }
}

void KernelBasis::choose_centres(const std::vector<const std::uint32_t*>& ranks) {
  // The rows with the lowest digests are a sample that does not depend on the order of rows.
  const auto rows = counts_.total();
  const double supported =
      tuning::centres_per_axis * static_cast<double>(ranks.size()) * std::cbrt(rows);
  const double affordable =
      std::max(std::sqrt(tuning::kernel_work / rows), tuning::min_affordable_centres);
  const auto wanted =
      static_cast<std::size_t>(std::min({rows / tuning::rows_per_centre, supported, affordable}));
  std::map<std::uint64_t, std::size_t> lowest;
  for (std::size_t row = 0; row < n_; ++row) {
    check_at(row);
    std::uint64_t digest = 0;
    for (const std::uint32_t* rank : ranks) digest = scramble(digest + rank[row]);
    if (lowest.size() == wanted && digest >= lowest.rbegin()->first) continue;
    lowest.emplace(digest, row);
    if (lowest.size() > wanted) lowest.erase(std::prev(lowest.end()));
  }
  for (const auto& entry : lowest) centres_.push_back(entry.second);
}

float KernelBasis::between(std::size_t a, std::size_t b) const {
  float square = 0;
  for (const float* column : columns_) {
    const float gap = column[centres_[a]] - column[centres_[b]];
    square += gap * gap;
  }
  return kernel_at(sharpness_ * square);
}

Proposal KernelBasis::fit(const Residual& residual, std::vector<double>& coefficients) const {
  const std::size_t m = centres_.size();
  std::vector<double> sums(m);
  for_each_strip([&](std::size_t first, std::size_t rows, const double* values) {
    for (std::size_t c = 0; c < m; ++c) {
      sums[c] += dot(values + c * strip_rows, residual.values + first, rows);
    }
  });
  BestProposal best(residual);
  for (const Smoother& smoother : smoothers_) {
    std::vector<double> trial = sums;
    const double penalised = smoother.system.forward(trial.data());
    smoother.system.backward(trial.data());
    double roughness = 0;
    for (std::size_t c = 0; c < m; ++c) {
      roughness += smoother.penalty * trial[c] * dot(&prior_[c * m], trial.data(), m);
    }
    const Proposal proposal{penalised + roughness, std::max(smoother.parameters, 1.0), 0,
                            tuning::kernel_roughness};
    if (best.offer(proposal)) coefficients = std::move(trial);
  }
  return best.get();
}

void KernelBasis::write(const std::vector<double>& coefficients, float* values) const {
  std::vector<double> sums;
  for_each_strip([&](std::size_t first, std::size_t rows, const double* kernel) {
    sums.assign(rows, 0);
    for (std::size_t c = 0; c < centres_.size(); ++c) {
      for_rows(rows, [sum = sums.data(), value = kernel + c * strip_rows,
                      weight = coefficients[c]](std::size_t i) { sum[i] += weight * value[i]; });
    }
    for (std::size_t i = 0; i < rows; ++i) values[first + i] = static_cast<float>(sums[i]);
  });
}

}  // namespace bnpci::detail
