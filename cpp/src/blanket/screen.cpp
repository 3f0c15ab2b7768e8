#include "blanket/screen.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "blanket/tuning.hpp"
#include "math/float_math.hpp"
#include "math/products.hpp"

namespace bnpci::detail {
namespace {

Buffer<float> times(const Buffer<float>& values, const float* factors) {
  Buffer<float> product(values.size());
  for_rows(values.size(), [&](std::size_t i) { product[i] = values[i] * factors[i]; });
  return product;
}

}  // namespace

Screen::Screen(const CanonicalTable& table)
    : table_(table),
      weights_(narrowed(table.rows.counts)),
      total_(float_sum(weights_.size(), weights_.data())),
      columns_(encode(table.rows, weights_)) {}

std::vector<const float*> Screen::bounded_features(std::size_t column) const {
  const EncodedColumn& own = columns_[column];
  std::vector<const float*> found;
  for (std::size_t k = 0; k < own.own() && own.scales.size() + k < own.features.size(); ++k)
    found.push_back(own.features[own.scales.size() + k].data());
  return found;
}

double Screen::gain(const float* feature, const Buffer<float>& weighted) const {
  return std::pow(float_sum(weighted.size(), feature, weighted.data()), 2) / (2 * total_);
}

Unexplained Screen::responses(const Unexplained& left, const Columns& partners) const {
  const std::size_t n = weights_.size();
  Unexplained found;
  const auto add = [&](Buffer<float> values) {
    const auto mean = static_cast<float>(float_sum(n, weights_.data(), values.data()) / total_);
    for (float& value : values) value -= mean;
    const double variance = float_sum(n, weights_.data(), values.data(), values.data()) / total_;
    for (float& value : values) value /= static_cast<float>(std::sqrt(variance + 1e-20));
    found.push_back(times(values, weights_.data()));
  };
  for (std::size_t k = 0; k < left.size(); ++k) {
    check_cancelled();
    add(copy_of(left[k]));
    if (k >= blanket_tuning::interacting_contrasts) continue;
    Buffer<float> sizes = copy_of(left[k]);
    for (float& size : sizes) size = std::abs(size);
    add(std::move(sizes));
    for (const std::size_t partner : partners) {
      std::vector<const float*> features = bounded_features(partner);
      features.resize(std::min(features.size(), blanket_tuning::interacting_contrasts));
      for (const float* feature : features) add(times(left[k], feature));
    }
  }
  return found;
}

Columns Screen::most_promising(const Unexplained& left, Columns among, std::size_t most,
                               const Columns& partners) const {
  const Unexplained weighted = responses(left, partners);
  std::vector<double> promise(columns_.size());
  for_tasks(among.size(), among.size() * weights_.size(), [&](std::size_t i) {
    check_cancelled();
    const EncodedColumn& column = columns_[among[i]];
    double& best = promise[among[i]];
    for (const Buffer<float>& response : weighted) {
      // Each further wave or contrast is charged twice what chance gives it.
      double sum = 0;
      for (std::size_t k = column.scales.size(); k < column.features.size(); ++k) {
        sum +=
            gain(column.features[k].data(), response) / table_.design_effect_with_target[among[i]];
        best = std::max(best, sum--);
      }
    }
  });
  among = sorted_by(std::move(among), [&](std::size_t column) { return -promise[column]; });
  among.resize(std::min(among.size(), most));
  return among;
}

std::vector<Arrow> Screen::best_pairs(const Unexplained& left, const Columns& among,
                                      std::size_t most) const {
  const std::size_t n = weights_.size();
  const std::size_t levels = std::min(left.size(), blanket_tuning::interacting_contrasts);
  const auto room = static_cast<std::size_t>(
      std::sqrt(2 * blanket_tuning::max_pair_work /
                static_cast<double>(n * std::max<std::size_t>(levels, 1))));
  Columns owners;
  std::vector<const float*> features;
  for (const std::size_t column : most_promising(left, among, room)) {
    for (const float* feature : bounded_features(column)) {
      if (features.size() == room) break;
      owners.push_back(column);
      features.push_back(feature);
    }
  }
  const std::size_t size = features.size();
  std::vector<double> squares(size * size);
  for (std::size_t k = 0; k < levels; ++k) {
    const std::vector<double> sums = weighted_products(
        size, n,
        [&](std::size_t a) {
          return [at = features[a]](std::size_t row) { return double{at[row]}; };
        },
        [weight = weights_.data(), at = left[k].data()](std::size_t row) {
          return double{weight[row]} * at[row];
        });
    for (std::size_t i = 0; i < sums.size(); ++i)
      squares[i] += owners[i / size] < owners[i % size] ? sums[i] * sums[i] : 0;
  }
  std::vector<Arrow> pairs;
  while (pairs.size() < most && size > 0) {
    const auto best = std::max_element(squares.begin(), squares.end());
    if (std::exchange(*best, 0) == 0) break;
    const auto place = static_cast<std::size_t>(best - squares.begin());
    pairs.push_back({owners[place / size], owners[place % size]});
  }
  return pairs;
}

double Screen::likeness(std::size_t column, std::size_t other) const {
  const std::vector<const float*> own = bounded_features(column);
  double sum = 0;
  for (const float* feature : bounded_features(other)) {
    for (const float* each : own)
      sum += std::pow(float_sum(weights_.size(), weights_.data(), each, feature) / total_, 2);
  }
  return sum / static_cast<double>(std::max<std::size_t>(own.size(), 1));
}

double Screen::predictability(std::size_t column, std::size_t other) const {
  const EncodedColumn& own = columns_[column];
  if (own.classes() == 0) return 0;
  const Buffer<double>& values = table_.rows.values[other];
  // Ties stay in the order of the rows' digests, which is random.
  Columns known;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (!std::isnan(values[row])) known.push_back(row);
  }
  known = sorted_by(std::move(known), [&](std::size_t row) { return values[row]; });
  std::vector<double> seen(own.classes());
  double changes = 0;
  double unlike_pairs = 0;
  for (std::size_t i = 0; i < known.size(); ++i) {
    const std::size_t label = own.label[known[i]];
    if (i > 0 && label != own.label[known[i - 1]]) ++changes;
    unlike_pairs += static_cast<double>(i) - seen[label]++;
  }
  return unlike_pairs > 0 ? 1 - changes * static_cast<double>(known.size()) / (2 * unlike_pairs)
                          : 0;
}

}  // namespace bnpci::detail
