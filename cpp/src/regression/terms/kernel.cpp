#include "regression/terms/kernel.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <map>

#include "math/products.hpp"
#include "math/scramble.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {
namespace {

/// Added to the prior's diagonal, which rounding would otherwise leave indefinite.
constexpr double jitter = 1e-3;
/// Kernel values less a half are held as whole numbers of this unit.
constexpr double kernel_unit = 0.5 / max_strip_number;
/// Past 64 MB of them, they are found again for each pass.
constexpr std::size_t max_kept_values = std::size_t{1} << 25U;

/// The rational quadratic kernel, which is cheaper than the Gaussian and mixes several widths.
float kernel_at(float scaled_square) { return 1 / ((1 + scaled_square) * (1 + scaled_square)); }

}  // namespace

void KernelBasis::fill_strip(std::size_t first, std::int16_t* strip) const {
  const std::size_t rows = std::min(strip_rows, n_ - first);
  vectorised([&, rows, sharpness = sharpness_] {
    std::array<float, strip_rows> square;  // NOLINT(*-member-init): filled for each centre
    std::int16_t* out = strip;
    for (const std::size_t centre : centres_) {
      square.fill(0);
      for (const float* column : columns_) {
        const float middle = column[centre];
        const float* value = column + first;
        for (std::size_t i = 0; i < rows; ++i)
          square[i] += (value[i] - middle) * (value[i] - middle);
      }
      for (std::size_t i = 0; i < strip_rows; ++i) {
        const float units = kernel_at(sharpness * square[i]) * (2 * max_strip_number);
        out[i] = static_cast<std::int16_t>(static_cast<int>(units) - max_strip_number);
      }
      std::fill(out + rows, out + strip_rows, std::int16_t{0});
      out += strip_rows;
    }
    std::fill(out, strip + strip_size(centres_.size()), std::int16_t{0});
  });
}

template <class Visit>
void KernelBasis::for_each_strip(const Visit& visit) const {
  const std::size_t size = strip_size(centres_.size());
  Buffer<std::int16_t> own(kept_.empty() ? size : 0);
  for (std::size_t first = 0; first < n_; first += strip_rows) {
    if (first % large_rows == 0) check_cancelled();
    if (kept_.empty()) fill_strip(first, own.data());
    visit(first, std::min(strip_rows, n_ - first),
          kept_.empty() ? own.data() : &kept_[first / strip_rows * size]);
  }
}

std::vector<double> KernelBasis::products() const {
  const std::size_t m = centres_.size();
  std::vector<double> sums(m * m);
  Buffer<double> plain(counts_.given() ? strip_size(m) : 0);
  Buffer<double> counted(plain.size());
  for_each_strip([&](std::size_t first, std::size_t rows, const std::int16_t* strip) {
    if (!counts_.given()) return add_products(strip, m, sums.data());
    for (std::size_t i = 0; i < plain.size(); ++i) {
      plain[i] = strip[i];
      counted[i] = i % strip_rows < rows ? plain[i] * counts_[first + i % strip_rows] : 0;
    }
    add_products(counted.data(), plain.data(), m, rows, sums.data());
  });
  for (double& sum : sums) sum *= kernel_unit * kernel_unit;
  return sums;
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
  const std::size_t strips = (n_ + strip_rows - 1) / strip_rows;
  if (strips * strip_size(m) <= max_kept_values) {
    kept_.resize(strips * strip_size(m));
    for (std::size_t s = 0; s < strips; ++s) fill_strip(s * strip_rows, &kept_[s * strip_size(m)]);
  }
  const Cholesky gram(products(), m);
  prior_.resize(m * m);
  for (std::size_t a = 0; a < m; ++a) {
    for (std::size_t b = 0; b < a; ++b) prior_[a * m + b] = prior_[b * m + a] = between(a, b);
    prior_[a * m + a] = 1 + jitter;
  }
  Cholesky prior(prior_, m);
  prior.factorise(0);

  const double step = tuning::kernel_penalty_step;
  for (const double penalty : {1 / (step * step * step), 1 / (step * step), 1 / step, 1.0}) {
    Cholesky system = gram;
    for (std::size_t a = 0; a < m; ++a) {
      double* row = &system.at(a, 0);
      for (std::size_t b = 0; b <= a; ++b) row[b] += penalty * prior_[a * m + b];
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
  for_each_strip([&](std::size_t first, std::size_t rows, const std::int16_t* strip) {
    for (std::size_t c = 0; c < m; ++c) {
      sums[c] += kernel_unit * dot(residual.values + first, strip + c * strip_rows, rows);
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
  for_each_strip([&](std::size_t first, std::size_t rows, const std::int16_t* kernel) {
    sums.assign(rows, 0);
    for (std::size_t c = 0; c < centres_.size(); ++c) {
      for_rows(rows, [sum = sums.data(), value = kernel + c * strip_rows,
                      weight = kernel_unit * coefficients[c]](std::size_t i) {
        sum[i] += weight * value[i];
      });
    }
    for (std::size_t i = 0; i < rows; ++i) values[first + i] = static_cast<float>(sums[i]);
  });
}

}  // namespace bnpci::detail
