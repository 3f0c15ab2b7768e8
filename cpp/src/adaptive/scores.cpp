#include "adaptive/scores.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "adaptive/algebra.hpp"
#include "special.hpp"

namespace bnpci::detail {
namespace {

struct Interval {
  double centre;
  double half_width;
};

/// A run of equal values where the map to normal scores may bend.
struct Knot {
  std::size_t begin;
  double key;
  Interval score;
  bool heavy;
  double slope;  // up to the next knot
};

/// The normal scores that the ranks [begin, end) cover, keeping their mean.
Interval normal_interval(std::size_t begin, std::size_t end, std::size_t n) {
  const auto share = [=](std::size_t rows) {
    return static_cast<double>(rows) / static_cast<double>(n);
  };
  if (begin > 0 && end < n) {
    const double low = normal_quantile(share(begin));
    const double high = normal_quantile(share(end));
    return {(low + high) / 2, (high - low) / 2};
  }
  const double edge = normal_quantile(share(end - begin));
  const double mean = -normal_density(edge) / share(end - begin);
  return {begin == 0 ? mean : -mean, edge - mean};
}

int score_steps(std::size_t n) {
  return std::max(3, static_cast<int>(0.7 * std::sqrt(std::min(static_cast<double>(n), 1e6))));
}

std::vector<Knot> place_knots(const Buffer<KeyedRow>& sorted) {
  const std::size_t n = sorted.size();
  const auto rows = static_cast<double>(n);
  const std::size_t heavy_rows = std::max<std::size_t>(2, n / 50);
  const int steps = score_steps(n);
  const double reach = -normal_quantile(0.5 / rows);

  // A heavy tie is a step in the map, so it and both its neighbours are knots.
  std::vector<std::size_t> ranks{0, n - 1};
  for (int step = 1; step < steps; ++step) {
    const double quantile = normal_cdf(reach * (2.0 * step / steps - 1));
    ranks.push_back(static_cast<std::size_t>(rows * quantile));
  }
  for_each_tie(sorted, [&](std::size_t begin, std::size_t end) {
    if (end - begin < heavy_rows) return;
    ranks.insert(ranks.end(), {begin, std::max<std::size_t>(begin, 1) - 1, std::min(end, n - 1)});
  });
  std::sort(ranks.begin(), ranks.end());

  std::vector<Knot> knots;
  for (const std::size_t rank : ranks) {
    const double key = sorted[rank].key;
    if (!knots.empty() && knots.back().key == key) continue;
    const auto tie = std::equal_range(sorted.begin(), sorted.end(), sorted[rank],
                                      [](KeyedRow a, KeyedRow b) { return a.key < b.key; });
    const auto begin = static_cast<std::size_t>(tie.first - sorted.begin());
    const auto end = static_cast<std::size_t>(tie.second - sorted.begin());
    Knot knot{begin, key, normal_interval(begin, end, n), end - begin >= heavy_rows, 0};
    if (!knots.empty()) {
      Knot& last = knots.back();
      knot.slope = last.slope =
          (knot.score.centre - last.score.centre) / std::max(key - last.key, 1e-305);
    }
    knots.push_back(knot);
  }
  return knots;
}

/// Calls visit(begin, end, knot, raw interval, normal interval) for each distinct value.
template <class Visit>
void for_each_value(const Buffer<KeyedRow>& sorted, const std::vector<Knot>& knots,
                    const Visit& visit) {
  constexpr double none = std::numeric_limits<double>::infinity();
  const double median = sorted[sorted.size() / 2].key;
  std::size_t at = 0;
  for_each_tie(sorted, [&](std::size_t begin, std::size_t end) {
    if (at + 1 < knots.size() && knots[at + 1].begin == begin) ++at;
    const Knot& knot = knots[at];
    const double key = sorted[begin].key;
    double half_gap = 0;
    if (end - begin > 1) {
      half_gap = 0.5 * std::min(begin > 0 ? key - sorted[begin - 1].key : none,
                                end < sorted.size() ? sorted[end].key - key : none);
    }
    const Interval between{knot.score.centre + knot.slope * (key - knot.key),
                           knot.slope * half_gap};
    visit(begin, end, at, Interval{key - median, half_gap}, knot.heavy ? knot.score : between);
  });
}

class Moments {
 public:
  void add(Interval value, double rows) {
    sum_ += rows * value.centre;
    squares_ +=
        rows * (value.centre * value.centre + value.half_width * value.half_width * (1.0 / 3));
  }
  void finish(double n) {
    mean_ = sum_ / n;
    scale_ = 1 / std::sqrt(squares_ / n - mean_ * mean_);
  }
  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] double standard_centre(double centre) const { return (centre - mean_) * scale_; }
  [[nodiscard]] float standard_width(double width) const {
    return static_cast<float>(width * scale_);
  }

 private:
  double sum_ = 0;
  double squares_ = 0;
  double mean_ = 0;
  double scale_ = 0;
};

}  // namespace

Scores make_scores(const Column& column, const Buffer<KeyedRow>& sorted, double tolerance,
                   Context& context) {
  const std::size_t n = sorted.size();
  const std::vector<Knot> knots = place_knots(sorted);
  std::vector<double> log_slopes;
  log_slopes.reserve(knots.size());
  for (const Knot& knot : knots) log_slopes.push_back(std::log(knot.slope));

  Scores scores;
  Moments raw_moments;
  Moments normal_moments;
  double log_slope = 0;
  std::size_t distinct = 0;
  for_each_value(
      sorted, knots, [&](auto begin, auto end, auto knot, Interval raw, Interval normal) {
        const auto rows = static_cast<double>(end - begin);
        raw_moments.add(raw, rows);
        normal_moments.add(normal, rows);
        log_slope += rows * (knots[knot].heavy
                                 ? std::log(normal.half_width / std::max(raw.half_width, 1e-305))
                                 : log_slopes[knot]);
        context.check_at(distinct++);
      });
  raw_moments.finish(static_cast<double>(n));
  normal_moments.finish(static_cast<double>(n));
  scores.distinct = distinct;
  // Each knot is a fitted parameter, and is charged as in Akaike's criterion.
  scores.log_jacobian = (log_slope - score_steps(n) + 2) / static_cast<double>(n) +
                        std::log(normal_moments.scale() / raw_moments.scale());

  const auto allocate = [&](Intervals& intervals) {
    intervals.centre.resize(n);
    intervals.half_width.resize(distinct < n ? n : 0, 0.0F);
  };
  const bool both = scores.log_jacobian >= tolerance && distinct > 2;
  allocate(scores.raw);
  if (both) allocate(scores.normal);
  // Raw centres need no rank, so they are written in order, which is much quicker.
  const double scale = safe_scale({column[sorted.front().row], column[sorted.back().row]});
  context.for_blocks(n, [&](std::size_t begin, std::size_t end) {
    for_rows(end - begin,
             [=, out = scores.raw.centre.data(), median = sorted[n / 2].key](std::size_t i) {
               out[begin + i] = raw_moments.standard_centre(column[begin + i] * scale - median);
             });
  });
  if (!both && distinct == n) return scores;
  for_each_value(sorted, knots, [&](auto begin, auto end, auto, Interval raw, Interval normal) {
    const bool tied = end - begin > 1;
    for (std::size_t i = begin; i < end; ++i) {
      context.check_at(i);
      const std::size_t row = sorted[i].row;
      if (tied) scores.raw.half_width[row] = raw_moments.standard_width(raw.half_width);
      if (!both) continue;
      scores.normal.centre[row] = normal_moments.standard_centre(normal.centre);
      if (tied) scores.normal.half_width[row] = normal_moments.standard_width(normal.half_width);
    }
  });
  return scores;
}

}  // namespace bnpci::detail
