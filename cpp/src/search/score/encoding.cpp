#include "search/score/encoding.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "math/scramble.hpp"
#include "math/special.hpp"
#include "regression/scores.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

constexpr std::uint16_t no_class = std::numeric_limits<std::uint16_t>::max();
constexpr double raw_only =
    std::numeric_limits<double>::infinity();  // a tolerance for `make_scores`
using Kind = EncodedColumn::Kind;

/// The rows in which one column has a value.
struct Observed {
  Observed(const Rows& all, std::size_t column) {
    for (std::uint32_t row = 0; row < all.size(); ++row) {
      if (std::isnan(all.values[column][row])) continue;
      rows.push_back(row);
      values.push_back(all.values[column][row]);
      by_row.push_back(all.counts[row]);
    }
    counts = {by_row.data(), by_row.size()};
  }

  Buffer<std::uint32_t> rows;
  Buffer<double> values;
  Buffer<double> by_row;
  Counts counts;
};

/// Makes features of values for the known rows.
class FeatureScaler {
 public:
  FeatureScaler(const Observed& known, const Rows& all)
      : known_(known), size_(all.size()), total_(Counts(all.counts.data(), all.size()).total()) {}

  /// Returns the factor by which they were scaled.
  double add(Buffer<double> values, EncodedColumn& to) const {
    const double scale = std::sqrt(total_ / (known_.counts.centre(values.data()) + 1e-100));
    to.features.push_back(spread(values, scale));
    return scale;
  }
  template <class Values>
  [[nodiscard]] Buffer<float> spread(const Values& values, double scale) const {
    Buffer<float> by_row = zeros<float>(values.empty() ? 0 : size_);
    for (std::size_t i = 0; i < values.size(); ++i)
      by_row[known_.rows[i]] = static_cast<float>(values[i] * scale);
    return by_row;
  }

 private:
  const Observed& known_;
  std::size_t size_;
  double total_;
};

/// The mean of a normal variable over each value's share of the ranks, and a like spread. Smooth
/// scores would leave some of the margin's shape, and only a column with no parents could fit that.
Intervals normal_scores(const Buffer<KeyedRow>& sorted, const Ranks& ranks, bool tied) {
  const std::size_t n = sorted.size();
  const double total = ranks.total();
  Intervals scores{Buffer<double>(n), zeros<float>(tied ? n : 0)};
  double low = 0;
  double low_density = 0;
  for_each_tie(sorted, {0, n}, [&](std::size_t begin, std::size_t end) {
    const double high = end == n ? 0 : normal_quantile(ranks.before(end) / total);
    const double high_density = end == n ? 0 : normal_density(high);
    const double share = ranks.between(begin, end) / total;
    const double mean = (low_density - high_density) / share;
    const double width = begin == 0 ? high - mean : end == n ? mean - low : (high - low) / 2;
    for (std::size_t i = begin; i < end; ++i) {
      scores.centre[sorted[i].row] = mean;
      if (tied) scores.half_width[sorted[i].row] = static_cast<float>(width);
    }
    low = high;
    low_density = high_density;
  });
  return scores;
}

/// `Scores::log_jacobian` with the ties broken at random. Otherwise normal scores would get credit
/// for the uneven heaps of rounded values, which no parent can explain.
double smooth_jacobian(const Scores& scores, const Observed& known, const Rows& rows) {
  if (scores.raw.half_width.empty() ||
      known.counts.total() > 2 * static_cast<double>(known.rows.size()))
    return scores.log_jacobian;
  Buffer<double> broken = copy_of(scores.raw.centre);
  for (std::size_t i = 0; i < broken.size(); ++i)
    broken[i] += scores.raw.half_width[i] * (2 * uniform(rows.digests[known.rows[i]]) - 1);
  const Column column(broken.data(), broken.size());
  return make_scores(column, sorted_rows(column), broken.size(), raw_only).log_jacobian;
}

void add_scale(Intervals values, double log_jacobian, const Observed& known, const Rows& rows,
               EncodedColumn& column) {
  const FeatureScaler scaler(known, rows);
  const double factor = scaler.add(std::move(values.centre), column);
  const float* width = values.half_width.data();
  const double squares = values.half_width.empty() ? 0 : known.counts.dot(width, width);
  column.scales.push_back({scaler.spread(values.half_width, factor),
                           squares * factor * factor / (3 * known.counts.total()), log_jacobian});
}

/// On the logarithm, causes that multiply a waiting time, a cost or a ratio add up.
void add_log_scale(const Observed& known, const Rows& rows, EncodedColumn& column) {
  Buffer<double> logs = copy_of(known.values);
  for (double& value : logs) {
    if (!(value > 0)) return;
    value = std::log(value);
  }
  const auto [lowest, highest] = extremes(logs.data(), logs.size());
  if (highest - lowest < tuning::min_log_range) return;
  const Column values(logs.data(), logs.size());
  Scores scores = make_scores(values, sorted_rows(values), known.counts, raw_only);
  const double log_jacobian = smooth_jacobian(scores, known, rows);
  if (log_jacobian * known.counts.total() > tuning::min_scale_gain &&
      log_jacobian < column.scales[column.raw].log_jacobian)
    add_scale(std::move(scores.raw), log_jacobian, known, rows, column);
}

void add_ordered_features(const Observed& known, const Buffer<KeyedRow>& sorted, const Rows& rows,
                          std::size_t most, EncodedColumn& column) {
  const FeatureScaler scaler(known, rows);
  const std::size_t n = sorted.size();
  const Ranks ranks(sorted, known.counts);
  Scores scores = make_scores({known.values.data(), n}, sorted, known.counts, raw_only);
  const bool continuous = column.kind == Kind::continuous;
  const double log_jacobian =
      continuous ? smooth_jacobian(scores, known, rows) : scores.log_jacobian;
  add_scale(std::move(scores.raw), log_jacobian, known, rows, column);
  if (log_jacobian * known.counts.total() > tuning::min_scale_gain) {
    add_scale(normal_scores(sorted, ranks, scores.tie_chance > 0), 0, known, rows, column);
    if (continuous) add_log_scale(known, rows, column);
  }
  const std::size_t waves = most - std::max<std::size_t>(column.scales.size(), 2);
  Buffer<double> first(n);
  for_each_tie(sorted, {0, n}, [&](std::size_t begin, std::size_t end) {
    const double twice_rank = ranks.before(begin) + ranks.before(end);
    const double wave = std::cos(pi / 2 * twice_rank / known.counts.total());
    for (std::size_t i = begin; i < end; ++i) first[sorted[i].row] = wave;
  });
  Buffer<double> wave = copy_of(first);
  Buffer<double> last(n, 1.0);
  for (std::size_t k = 0; k < std::min(waves, scores.distinct - 1); ++k) {
    scaler.add(copy_of(wave), column);
    for_rows(n, [&](std::size_t i) { last[i] = 2 * first[i] * wave[i] - last[i]; });
    wave.swap(last);
  }
}

EncodedColumn encode_one(const Rows& rows, std::size_t c, const Buffer<float>& weights,
                         std::size_t most_features) {
  EncodedColumn column;
  const Observed known(rows, c);
  const std::size_t n = known.rows.size();
  if (n == 0) return column;
  const Buffer<KeyedRow> sorted = sorted_rows({known.values.data(), n});
  const Ranks ranks(sorted, known.counts);
  std::size_t distinct = 0;
  double heaviest = 0;
  for_each_tie(sorted, {0, n}, [&](std::size_t begin, std::size_t end) {
    ++distinct;
    heaviest = std::max(heaviest, ranks.between(begin, end));
  });
  const bool nominal = rows.categorical[c] || distinct == 2;
  if (distinct < 2 || (nominal && 2 * distinct > known.counts.whole_total())) return column;
  const bool few = nominal || distinct <= tuning::max_ordinal_values;
  const bool discrete = few || heaviest > tuning::heavy_tie_share * known.counts.total();
  column.kind = nominal ? Kind::nominal : discrete ? Kind::ordinal : Kind::continuous;
  if (!nominal) add_ordered_features(known, sorted, rows, most_features, column);
  if (!discrete) return column;

  column.label.assign(rows.size(), no_class);
  const double enough = few ? 0 : tuning::min_class_share * known.counts.total();
  std::size_t class_begin = 0;
  for_each_tie(sorted, {0, n}, [&](std::size_t begin, std::size_t end) {
    const auto is_enough = [&](auto from, auto to) { return ranks.between(from, to) >= enough; };
    if (begin == 0 || is_enough(class_begin, begin) || is_enough(begin, end)) {
      column.class_rows.push_back(0);
      class_begin = begin;
    }
    for (std::size_t i = begin; i < end; ++i) {
      const std::size_t row = known.rows[sorted[i].row];
      column.label[row] = static_cast<std::uint16_t>(column.classes() - 1);
      column.class_rows.back() += weights[row];
    }
  });
  return column;
}

using ByClass = std::vector<double>;

/// Adds up to `most` uncorrelated contrasts. Each is the candidate of which most is still left.
void add_contrasts(std::vector<ByClass> candidates, std::size_t most, double total,
                   EncodedColumn& column) {
  const auto product = [&](const ByClass& a, const ByClass& b) {
    return sum_of(a.size(), [&](std::size_t k) { return column.class_rows[k] * a[k] * b[k]; });
  };
  ByClass taken(column.classes(), 1.0);
  while (column.features.size() < std::min(most, column.classes() - 1)) {
    const ByClass* best = nullptr;
    double largest = 0;
    for (ByClass& each : candidates) {
      const double slope = product(each, taken) / product(taken, taken);
      for (std::size_t k = 0; k < each.size(); ++k) each[k] -= slope * taken[k];
      const double left = product(each, each) / total;
      if (left <= std::max(largest, 1e-12)) continue;
      largest = left;
      best = &each;
    }
    if (best == nullptr) return;
    taken = *best;
    Buffer<float>& feature = column.features.emplace_back(column.label.size());
    for (std::size_t row = 0; row < feature.size(); ++row) {
      const std::size_t k = column.label[row];
      feature[row] = k == no_class ? 0 : static_cast<float>(taken[k] / std::sqrt(largest));
    }
  }
}

std::vector<ByClass> indicators(std::size_t classes) {
  std::vector<ByClass> each(classes, ByClass(classes));
  for (std::size_t k = 0; k < classes; ++k) each[k][k] = 1;
  return each;
}

/// The means in each class of the other columns. Their span holds all of the categories' effect on
/// those columns' levels. Other columns of many categories take part by random numbers for them.
std::vector<ByClass> means_of_others(const std::vector<EncodedColumn>& all, std::size_t c,
                                     const Buffer<float>& weights) {
  const EncodedColumn& column = all[c];
  std::vector<ByClass> means;
  const auto add = [&](const auto& value) {
    ByClass& mean = means.emplace_back(column.classes());
    for (std::size_t row = 0; row < weights.size(); ++row) {
      const std::size_t k = column.label[row];
      if (k != no_class) mean[k] += weights[row] * value(row) / column.class_rows[k];
    }
  };
  for (const EncodedColumn& other : all) {
    check_cancelled();
    if (&other == &column || other.kind == Kind::inert) continue;
    if (other.nominal() && other.classes() > tuning::max_plain_categories) {
      add([&](std::size_t row) { return scramble(other.label[row]) % 2 == 0 ? 1.0 : -1.0; });
      continue;
    }
    for (std::size_t k = 0; k < std::max(other.own(), other.scales.size()); ++k)
      add([&](std::size_t row) { return double{other.features[k][row]}; });
  }
  return means;
}

}  // namespace

double EncodedColumn::information() const {
  const double total = std::accumulate(class_rows.begin(), class_rows.end(), 0.0);
  double sum = 0;
  for (const double rows : class_rows) sum += rows * std::log(total / rows);
  return sum;
}

std::vector<EncodedColumn> encode(const Rows& rows, const Buffer<float>& weights) {
  const std::size_t count = rows.columns();
  const std::size_t widest = std::max<std::size_t>(tuning::max_features / count, 4);
  const double total = sum_of(rows.size(), [&](std::size_t row) { return double{weights[row]}; });
  std::vector<EncodedColumn> all(count);
  const auto is_wide = [&](std::size_t c) {
    return all[c].classes() > tuning::max_plain_categories;
  };
  for_tasks(count, count * rows.size(), [&](std::size_t c) {
    all[c] = encode_one(rows, c, weights, std::min(tuning::waves + 2, widest));
    if (all[c].nominal() && !is_wide(c))
      add_contrasts(indicators(all[c].classes()), all[c].classes(), total, all[c]);
  });
  for_tasks(count, count * rows.size(), [&](std::size_t c) {
    if (!all[c].nominal() || !is_wide(c)) return;
    add_contrasts(means_of_others(all, c, weights), std::min(tuning::max_contrasts, widest), total,
                  all[c]);
  });
  for (EncodedColumn& column : all) {
    if (column.features.empty()) column.kind = Kind::inert;
  }
  return all;
}

}  // namespace bnpci::detail
