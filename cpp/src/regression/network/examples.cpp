#include "regression/network/examples.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "math/scramble.hpp"
#include "math/sort.hpp"
#include "regression/tuning.hpp"

namespace bnpci::detail {

Examples::Examples(const Target& target, const Design& design)
    : target_(target), numbers_(design.linear().columns), input_rows_(padded_columns(numbers())) {
  for (const auto& axis : design.axes()) {
    if (axis->has_few_categories()) labelled_.push_back(&axis->groups);
  }
  const Buffer<std::uint64_t> digests = digest_rows(design);
  Buffer<Example> examples = merged(digests, design.counts());
  thin(examples, digests);
  digest_ = digests[examples[0].row];
  store(examples);
}

/// On the way, categories are numbered by what their rows hold, so that their labels play no part.
/// One changed digest would move many rows to other batches. So the additive fit, whose last bits
/// vary with the order of the rows, enters only coarsely.
Buffer<std::uint64_t> Examples::digest_rows(const Design& design) {
  const std::size_t n = design.rows();
  Buffer<std::uint64_t> digests = zeros<std::uint64_t>(n);
  const auto mix_in = [&](const auto& value) {
    for_rows(
        n, [=, digest = digests.data()](std::size_t i) { digest[i] = mixed(digest[i], value(i)); });
  };
  mix_in([at = target_.response.data()](std::size_t i) { return bit_cast<std::uint32_t>(at[i]); });
  mix_in([at = target_.additive.data()](std::size_t i) {
    return static_cast<std::uint32_t>(static_cast<std::int32_t>(32 * at[i]));
  });
  for (const auto& axis : design.axes()) {
    if (!axis->categorical) mix_in([at = axis->rank_code.data()](std::size_t i) { return at[i]; });
  }
  for (const auto& axis : design.axes()) {
    if (!axis->categorical) continue;
    const std::uint32_t* label = axis->groups.label.data();
    std::vector<std::uint64_t> marks(axis->groups.count());
    for_rows(n, [=, mark = marks.data(), digest = digests.data(), counts = design.counts()](
                    std::size_t i) { mark[label[i]] += counts.ticks(i) * scramble(digest[i]); });
    if (axis->has_few_categories()) {
      std::vector<std::uint32_t> order(marks.size());
      std::iota(order.begin(), order.end(), 0U);
      std::stable_sort(order.begin(), order.end(),
                       [&](auto a, auto b) { return marks[a] < marks[b]; });
      std::vector<float>& input = input_of_.emplace_back(marks.size());
      for (const std::uint32_t category : order) {
        marks[category] = input_rows_;
        input[category] = static_cast<float>(input_rows_++);
      }
    }
    mix_in([=, mark = marks.data()](std::size_t i) { return mark[label[i]]; });
  }
  for_rows(n, [digest = digests.data()](std::size_t i) { digest[i] = scramble(digest[i]); });
  return digests;
}

Buffer<Examples::Example> Examples::merged(const Buffer<std::uint64_t>& digests,
                                           const Counts& counts) {
  const std::size_t n = digests.size();
  const auto row_at = [digest = digests.data()](std::size_t i) {
    return KeyedRow{static_cast<double>(static_cast<std::int64_t>(digest[i] >> 11U)),
                    static_cast<std::uint32_t>(i)};
  };
  Buffer<KeyedRow> sorted(n);
  Sorter<KeyedRow>::sort(row_at, n, 0, 0x1p53, sorted.data());
  Buffer<Example> examples;
  examples.reserve(n);
  for_each_tie(sorted, {0, n}, [&](std::size_t begin, std::size_t end) {
    check_at(begin);
    double weight = 0;
    for (std::size_t i = begin; i < end; ++i) weight += counts[sorted[i].row];
    examples.push_back({sorted[begin].row, weight});
  });
  return examples;
}

/// Priority sampling: each example stays with a chance in proportion to its weight, up to 1, and
/// its weight is divided by that chance.
void Examples::thin(Buffer<Example>& examples, const Buffer<std::uint64_t>& digests) {
  const std::size_t most = tuning::max_examples;
  if (examples.size() <= most) return;
  const auto priority = [&](const Example& of) {
    return of.weight / (1 - uniform(digests[of.row]));
  };
  Buffer<double> priorities(examples.size());
  std::transform(examples.begin(), examples.end(), priorities.begin(), priority);
  const auto cut = priorities.begin() + static_cast<std::ptrdiff_t>(most);
  std::nth_element(priorities.begin(), cut, priorities.end(), std::greater());
  const auto is_left_out = [&](const Example& each) { return priority(each) <= *cut; };
  examples.erase(std::remove_if(examples.begin(), examples.end(), is_left_out), examples.end());
  for (Example& each : examples) each.weight = std::max(each.weight, *cut);
}

void Examples::store(const Buffer<Example>& examples) {
  size_ = examples.size();
  for (const Example& each : examples) observations_ += each.weight;
  const double scale = static_cast<double>(size_) / observations_;
  for (std::size_t begin = 0; begin < size_; begin += Tile::rows) {
    const std::size_t size = std::min(Tile::rows, size_ - begin);
    const Example* example = &examples[begin];
    Tile& tile = tiles_.emplace_back(columns());
    encode(tile, size, [=](std::size_t i) { return example[i].row; });
    tile.set(weight_column, size, [=](std::size_t i) { return scale * example[i].weight; });
  }
}

/// Effects tend to be smooth on a column's own scale, so only its far tails are drawn in.
void Examples::draw_in_tails(Tile& tile, std::size_t size) const {
  for (std::size_t k = first_number() + 2; k < first_number() + numbers(); ++k) {
    tile.set(k, size, [at = tile[k]](std::size_t i) {
      const float value = rounded_for_training(at[i]);
      const float far = value * (1 / tuning::input_tail);
      return tuning::input_scale * value / std::sqrt(std::sqrt(1 + far * far));
    });
  }
}

MiniBatch Examples::batch(std::size_t number) const {
  const std::size_t first = number * batch_rows;
  return batch_at(tiles_[first / Tile::rows][0] + first % Tile::rows);
}

MiniBatch Examples::batch_at(const float* tile) const {
  const auto column = [=](std::size_t k) { return tile + k * Tile::stride; };
  return {column(first_number()), column(first_label), column(response_column),
          column(within_column), column(weight_column)};
}

}  // namespace bnpci::detail
