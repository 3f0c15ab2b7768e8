#include "regression/waves.hpp"

#include <algorithm>
#include <cmath>

#include "math/cholesky.hpp"
#include "math/tile.hpp"
#include "regression/tuning.hpp"

namespace bnpci::detail {
namespace {

/// A constant or the classes' indicators, then blocks of waves. Each block doubles the last.
class WaveBasis {
 public:
  struct Block {
    std::size_t begin;
    std::size_t end;
    double search;
  };

  WaveBasis(const Guides& guides, const Design& design)
      : classes_(guides.classes), fixed_(classes_ ? classes_->count() : 1), size_(fixed_) {
    const double rows = design.counts().total();
    const double most = std::min(rows / tuning::rows_per_wave, tuning::max_waves);
    const double along_level = std::min(most, std::cbrt(rows));
    if (!guides.level.empty()) add({guides.level.values(), nullptr}, along_level, 0);
    if (!guides.log_spread.empty())
      add({guides.log_spread.values(), nullptr}, along_level / tuning::level_waves_per_spread_wave,
          0);
    const auto axes = static_cast<double>(design.coordinates().columns.size());
    const double each = std::min(std::max(std::min(most, tuning::waves_of_z) / axes, 1.0), most);
    for (const auto& axis : design.axes()) {
      if (axis->categorical) continue;
      const auto values = static_cast<double>(axis->groups.count());
      add({nullptr, axis->rank_code.data()}, values > 0 ? std::min(each, values - 1) : each,
          search_cost(design.coordinates().columns.size()));
    }
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }
  /// The leading columns that are always removed. The features' mean is 0 already.
  [[nodiscard]] std::size_t always_used() const { return classes_ != nullptr ? fixed_ : 0; }

  /// Writes the first `columns` columns, or more.
  void write(Tile& tile, std::size_t columns, std::size_t begin, std::size_t rows) const {
    if (classes_ == nullptr) std::fill_n(tile[0], rows, 1.0F);
    for (std::uint32_t k = 0; classes_ != nullptr && k < fixed_; ++k)
      tile.set(k, rows, [=, of = &classes_->label[begin]](std::size_t i) { return of[i] == k; });
    for (const Along& along : alongs_) {
      if (along.first >= columns) break;
      if (along.standardised != nullptr) {
        tile.set(along.first, rows, [at = along.standardised + begin](std::size_t i) {
          return at[i] / std::sqrt(tuning::wave_squeeze + at[i] * at[i]);
        });
      } else {
        tile.set(along.first, rows, [code = along.rank_code + begin](std::size_t i) {
          return first_wave_at(code[i]);
        });
      }
      const float* t = tile[along.first];
      if (along.count > 1)
        tile.set(along.first + 1, rows, [=](std::size_t i) { return 2 * t[i] * t[i] - 1; });
      for (std::size_t k = along.first + 2; k < std::min(along.first + along.count, columns); ++k) {
        tile.set(k, rows, [=, last = tile[k - 1], before = tile[k - 2]](std::size_t i) {
          return 2 * t[i] * last[i] - before[i];
        });
      }
    }
  }

 private:
  /// Chebyshev polynomials of a standardised coordinate, or else of a rank.
  struct Along {
    const float* standardised;
    const std::uint32_t* rank_code;
    std::size_t first = 0;
    std::size_t count = 0;
  };

  void add(Along along, double waves, double search) {
    along.first = size_;
    along.count = static_cast<std::size_t>(waves);
    if (along.count == 0) return;
    alongs_.push_back(along);
    for (std::size_t from = 0, to = 2; from < along.count; from = to, to *= 2)
      blocks_.push_back({size_ + from, size_ + std::min(to, along.count), search});
    size_ += along.count;
  }

  const Groups* classes_;
  std::size_t fixed_;
  std::size_t size_;
  std::vector<Along> alongs_;
  std::vector<Block> blocks_;
};

struct ChosenWaves {
  double parameters = 0;
  std::size_t end = 0;  ///< the column after the last
};

/// `solved` is a feature's projection on the orthonormal waves. The blocks that do not repay their
/// parameters become 0 in it.
ChosenWaves choose_blocks(const WaveBasis& basis, const Cholesky& gram, double noise,
                          double* solved) {
  ChosenWaves chosen;
  for (const WaveBasis::Block& block : basis.blocks()) {
    Proposal proposal{0, 0, block.search};
    for (std::size_t b = block.begin; b < block.end; ++b) {
      proposal.explained += solved[b] * solved[b];
      proposal.parameters += gram.kept(b) ? 1 : 0;
    }
    if (proposal.explained > noise * proposal.cost()) {
      chosen = {chosen.parameters + proposal.parameters, block.end};
    } else {
      std::fill(solved + block.begin, solved + block.end, 0.0);
    }
  }
  return chosen;
}

}  // namespace

double remove_waves(const FeatureRuns& runs, std::size_t features, const Guides& guides,
                    const Design& design, double design_effect) {
  const Counts& counts = design.counts();
  const WaveBasis basis(guides, design);
  const std::size_t p = basis.size();
  const std::size_t width = p + features;
  std::vector<double> sums = counts.with([&](const auto& count) {
    const auto fill = [&](Tile& tile, std::size_t begin, std::size_t size) {
      basis.write(tile, p, begin, size);
      for (std::size_t k = 0; k < features; ++k) std::copy_n(runs(k, begin), size, tile[p + k]);
    };
    return sums_of_products(width, counts.rows(), fill, count);
  });
  for (double& sum : sums) sum = settled(sum, counts.total());
  Cholesky gram(p, p);
  for (std::size_t a = 0; a < p; ++a) std::copy_n(&sums[a * width], a + 1, &gram.at(a, 0));
  const double rank = gram.factorise(0, tuning::min_new_wave_share);

  double first_parameters = 0;
  std::size_t used = basis.always_used();
  std::vector<bool> exhausted(features);  // whether only rounding is left
  for (std::size_t k = 0; k < features; ++k) {
    double* solved = &sums[(p + k) * width];
    const double left = solved[p + k] - gram.forward(solved);
    exhausted[k] = left < tuning::rounding_share * counts.total() && counts.total() - rank > 1;
    const double noise = design_effect * std::max(left, 0.0) / std::max(counts.total() - rank, 1.0);
    const ChosenWaves chosen = choose_blocks(basis, gram, noise, solved);
    used = std::max(used, chosen.end);
    if (k == 0) first_parameters = chosen.parameters;
    gram.backward(solved);
  }

  std::vector<float> coefficients(padded_columns(features) * used);
  for (std::size_t k = 0; k < features; ++k) {
    for (std::size_t b = 0; b < used; ++b)
      coefficients[k * used + b] = static_cast<float>(sums[(p + k) * width + b]);
  }
  for_each_tile(
      p + padded_columns(features), counts.rows(), [&](Tile& tile, auto begin, auto size) {
        basis.write(tile, used, begin, size);
        combine_columns(tile[0], used, coefficients.data(), padded_columns(features), size,
                        tile[p]);
        for (std::size_t k = 0; k < features; ++k) {
          for_rows(size,
                   [value = runs(k, begin), fit = tile[p + k], kept = exhausted[k] ? 0.0F : 1.0F](
                       std::size_t i) { value[i] = kept * (value[i] - fit[i]); });
        }
      });
  return first_parameters;
}

}  // namespace bnpci::detail
