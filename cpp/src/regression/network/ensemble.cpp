#include "regression/network/ensemble.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <tuple>
#include <unordered_map>

#include "math/scramble.hpp"
#include "math/sort.hpp"
#include "regression/network/network.hpp"
#include "regression/tuning.hpp"

namespace bnpci::detail {
namespace {

/// Training would magnify the last bits, which vary with the order of rows. This leaves 13 after
/// the point, for values within 512 of 0.
float coarsened(double value) { return (static_cast<float>(value) + 1536) - 1536; }

/// Effects tend to be smooth on a column's own scale, so only its far tails are drawn in.
float drawn_in(float value) {
  constexpr auto tail = static_cast<float>(tuning::network_tail);
  return value / std::sqrt(std::sqrt(1 + value * value * (1 / (tail * tail))));
}

/// The rows as the networks see them.
class Encoder {
 public:
  Encoder(const Buffer<double>& response, const Axes& axes, const RowDependence& row_dependence)
      : response_(response),
        counts_(row_dependence.counts()),
        unit_(std::sqrt(counts_.dot(response.data(), response.data()) / counts_.total())),
        digests_(zeros<std::uint64_t>(response.size())) {
    for (const auto& axis : axes) {
      if (axis->categorical) continue;
      numeric_.push_back(axis.get());
      digest([&](std::size_t row) { return axis->rank_code[row]; });
    }
    for (const auto& axis : axes) {
      if (axis->categorical && is_network_input(*axis)) add_categories(axis->groups);
    }
    if (row_dependence.clustered()) name_clusters(row_dependence);
  }

  [[nodiscard]] double unit() const { return unit_; }

  /// Of the rows row_at(0) to row_at(count - 1).
  template <class RowAt>
  [[nodiscard]] Examples encode(std::size_t count, const RowAt& row_at) const {
    Examples examples{numeric_.size(), categories_.size(), category_count_, {}};
    const std::size_t width = examples.width();
    examples.values.resize(count * width);
    std::array<float, tile_rows> storage;  // NOLINT(*-member-init): filled for each column
    float* const tile = storage.data();
    for_tiles(count, [&](std::size_t begin, std::size_t size) {
      float* out = &examples.values[begin * width];
      const auto put = [&](const auto& value) {
        for (std::size_t i = 0; i < size; ++i) out[i * width] = value(i);
        ++out;
      };
      for (const Axis* axis : numeric_) {
        const float* values = axis->raw.empty() ? axis->coordinate.values() : axis->raw.data();
        for (std::size_t i = 0; i < size; ++i) tile[i] = values[row_at(begin + i)];
        for_rows(size, [=](std::size_t i) { tile[i] = coarsened(drawn_in(tile[i])); });
        put([=](std::size_t i) { return tile[i]; });
      }
      for (const Categories& column : categories_) {
        put([&](std::size_t i) {
          return static_cast<float>(column.input[column.groups.label[row_at(begin + i)]]);
        });
      }
      put([&](std::size_t i) { return target(row_at(begin + i)); });
    });
    return examples;
  }

  /// Up to `most` observations' rows, in an order that looks random but depends on their values
  /// alone.
  [[nodiscard]] Buffer<std::uint32_t> sample(std::size_t most) const {
    const std::size_t n = response_.size();
    const auto row_at = [this](std::size_t i) {
      const double tie_break = std::clamp(target(i) / 1024.0, -0.5, 0.5);
      return KeyedRow{static_cast<double>(digests_[i] >> 35U) + tie_break,
                      static_cast<std::uint32_t>(i)};
    };
    Buffer<KeyedRow> sorted(n);
    Sorter<KeyedRow>::sort(row_at, n, -1, 0x1p29, sorted.data());
    const auto by_response = [&](const KeyedRow& a, const KeyedRow& b) {
      return response_[a.row] < response_[b.row];
    };
    for_each_tie(sorted, {0, n}, [&, first = sorted.data()](std::size_t begin, std::size_t end) {
      if (!std::is_sorted(first + begin, first + end, by_response))
        std::sort(first + begin, first + end, by_response);
    });
    // The start of a shuffle of all ranks, of which those past the sample are kept only if moved.
    const Ranks ranks(sorted, counts_);
    Buffer<std::size_t> front(std::min(ranks.total(), most));
    std::iota(front.begin(), front.end(), std::size_t{0});
    std::unordered_map<std::size_t, std::size_t> back;
    Buffer<std::uint32_t> rows(front.size());
    RandomStream draws(0);
    for (std::size_t i = 0; i < front.size(); ++i) {
      const std::size_t j = i + draws.below(ranks.total() - i);
      std::swap(front[i], j < front.size() ? front[j] : back.try_emplace(j, j).first->second);
      rows[i] = sorted[ranks.place_of(front[i])].row;
    }
    return rows;
  }

  /// Folds are runs of the sample. A network that had seen a row's cluster would flatter itself.
  void keep_relatives_together(Buffer<std::uint32_t>& sample,
                               const RowDependence& row_dependence) const {
    if (!row_dependence.clustered()) return std::sort(sample.begin(), sample.end());
    const std::uint32_t* cluster = row_dependence.cluster_of().data();

    std::stable_sort(sample.begin(), sample.end(), [&](std::size_t a, std::size_t b) {
      return cluster_keys_[cluster[a]] < cluster_keys_[cluster[b]];
    });
  }

 private:
  struct Categories {
    const Groups& groups;
    std::vector<int> input;  // by label
  };

  [[nodiscard]] float target(std::size_t row) const { return coarsened(response_[row] / unit_); }

  template <class Value>
  void digest(const Value& value) {
    for_rows(digests_.size(),
             [&](std::size_t row) { digests_[row] = scramble(digests_[row] + value(row)); });
  }

  /// As for categories, by what their rows hold.
  void name_clusters(const RowDependence& row_dependence) {
    const std::uint32_t* cluster = row_dependence.cluster_of().data();
    cluster_keys_.resize(row_dependence.ends().size());
    for_rows(digests_.size(), [&](std::size_t row) {
      cluster_keys_[cluster[row]] +=
          counts_.whole(row) * scramble(digests_[row] + bit_cast<std::uint32_t>(target(row)));
    });
    digest([&](std::size_t row) { return cluster_keys_[cluster[row]]; });
  }

  /// Categories are numbered by what their rows hold, so that their labels play no part.
  void add_categories(const Groups& groups) {
    using Key = std::tuple<double, std::uint64_t, double, std::size_t>;
    std::vector<Key> keys;
    keys.reserve(groups.count());
    for (const double rows : groups.rows) keys.emplace_back(rows, 0, 0, keys.size());
    for_rows(digests_.size(), [&](std::size_t row) {
      std::get<1>(keys[groups.label[row]]) += counts_.whole(row) * digests_[row];
      std::get<2>(keys[groups.label[row]]) += counts_[row] * target(row);
    });
    std::sort(keys.begin(), keys.end());
    std::vector<int> input(keys.size());
    for (const Key& key : keys) input[std::get<3>(key)] = static_cast<int>(category_count_++);
    digest([&](std::size_t row) { return static_cast<unsigned>(input[groups.label[row]]); });
    categories_.push_back({groups, std::move(input)});
  }

  const Buffer<double>& response_;
  const Counts& counts_;
  double unit_;
  Buffer<std::uint64_t> digests_;
  std::vector<const Axis*> numeric_;
  std::vector<Categories> categories_;
  std::vector<std::uint64_t> cluster_keys_;
  std::size_t category_count_ = 0;
};

}  // namespace

bool is_network_input(const Axis& axis) {
  return !axis.categorical || axis.groups.count() <= tuning::max_network_categories;
}

std::optional<EnsembleFit> fit_ensemble(const Buffer<double>& response, const Design& design,
                                        const Promising& promising) {
  const std::size_t folds = tuning::network_folds;
  const Encoder encoder(response, design.axes(), design.row_dependence());
  EnsembleFit fit{copy_of(response), encoder.sample(tuning::max_network_rows), {}, 0};
  if (design.row_dependence().any())
    encoder.keep_relatives_together(fit.sample, design.row_dependence());
  const std::size_t m = fit.sample.size();
  const Examples examples = encoder.encode(m, [&](std::size_t i) { return fit.sample[i]; });

  std::vector<std::optional<Network>> networks(folds);
  fit.unseen_errors.resize(m);
  const auto train = [&](std::size_t fold) {
    const std::size_t begin = fold * m / folds;
    const std::size_t end = (fold + 1) * m / folds;
    Buffer<std::uint32_t> others(m);
    std::iota(others.begin(), others.end(), 0U);
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(begin),
                 others.begin() + static_cast<std::ptrdiff_t>(end));
    Buffer<float> unseen(end - begin);
    networks[fold]
        .emplace(examples, std::move(others), RandomStream(1 + fold))
        .predict(examples, begin, end - begin, unseen.data());
    for (std::size_t i = begin; i < end; ++i) {
      fit.unseen_errors[i] = response[fit.sample[i]] - encoder.unit() * unseen[i - begin];
    }
  };
  train(0);
  if (!promising(fit, m / folds)) return std::nullopt;
  for_tasks(folds - 1, m * Network::units, [&](std::size_t i) { train(1 + i); });

  for_blocks(response.size(), [&](std::size_t first, std::size_t last) {
    std::array<float, tile_rows> predictions{};
    for_tiles(last - first, [&](std::size_t begin, std::size_t size) {
      const Examples tile = encoder.encode(size, [&](std::size_t i) { return first + begin + i; });
      double* residual = &fit.residual[first + begin];
      for (const auto& network : networks) {
        if (network) network->predict(tile, 0, size, predictions.data());
        for (std::size_t i = 0; i < size; ++i)
          residual[i] -= encoder.unit() * predictions[i] / static_cast<double>(folds);
      }
    });
  });

  // Generalised cross-validation in reverse: p parameters make errors 1 - p / m of unseen ones.
  const double seen =
      sum_of(m, [&](std::size_t i) { return std::pow(fit.residual[fit.sample[i]], 2); });
  const double unseen = dot(fit.unseen_errors.data(), fit.unseen_errors.data(), m);
  fit.parameters = static_cast<double>(m) * std::max(1 - std::sqrt(seen / unseen), 0.0);
  return fit;
}

}  // namespace bnpci::detail
