#include "regression/scores.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "math/special.hpp"
#include "regression/tuning.hpp"
#include "runtime/loops.hpp"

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

/// The normal scores that a tie covers, keeping their mean.
Interval normal_interval(Stretch tie, std::size_t places, const Ranks& ranks) {
  if (tie.begin > 0 && tie.end < places) {
    const double low = normal_quantile(ranks.before(tie.begin) / ranks.total());
    const double high = normal_quantile(ranks.before(tie.end) / ranks.total());
    return {(low + high) / 2, (high - low) / 2};
  }
  const double share = ranks.between(tie.begin, tie.end) / ranks.total();
  const double edge = normal_quantile(share);
  const double mean = -normal_density(edge) / share;
  return {tie.begin == 0 ? mean : -mean, edge - mean};
}

int score_steps(double rows) {
  return std::max(3, static_cast<int>(tuning::score_knots_per_root_row *
                                      std::sqrt(std::min(rows, static_cast<double>(max_rows)))));
}

std::vector<Knot> place_knots(const Buffer<KeyedRow>& sorted, const Ranks& ranks) {
  const std::size_t last = sorted.size() - 1;
  const double rows = ranks.total();
  const double heavy_rows =
      std::max(tuning::min_heavy_rows, std::floor(rows / tuning::max_heavy_ties));
  const int steps = score_steps(rows);
  const double reach = -normal_quantile(0.5 / std::max(rows, 1.0));

  // A heavy tie is a step in the map, so it and both its neighbours are knots.
  std::vector<std::size_t> places{0, last};
  for (int step = 1; step < steps; ++step)
    places.push_back(ranks.place_of(rows * normal_cdf(reach * (2.0 * step / steps - 1))));
  for (int step = 0; step * heavy_rows < rows; ++step) {  // which cannot miss one
    const auto [begin, end] = tie_at(sorted, ranks.place_of(step * heavy_rows));
    if (ranks.between(begin, end) < heavy_rows) continue;
    places.insert(places.end(), {begin, std::max<std::size_t>(begin, 1) - 1, std::min(end, last)});
  }
  std::sort(places.begin(), places.end());

  std::vector<Knot> knots;
  for (const std::size_t place : places) {
    const double key = sorted[place].key;
    if (!knots.empty() && knots.back().key == key) continue;
    const Stretch tie = tie_at(sorted, place);
    Knot knot{tie.begin, key, normal_interval(tie, sorted.size(), ranks),
              ranks.between(tie.begin, tie.end) >= heavy_rows, 0};
    if (!knots.empty()) {
      Knot& below = knots.back();
      knot.slope = below.slope =
          (knot.score.centre - below.score.centre) / std::max(key - below.key, 1e-305);
    }
    knots.push_back(knot);
  }
  return knots;
}

/// Calls visit(begin, end, knot, raw interval, normal interval) for each distinct value.
template <class Visit>
void for_each_value(const Buffer<KeyedRow>& sorted, const Ranks& ranks,
                    const std::vector<Knot>& knots, Stretch stretch, const Visit& visit) {
  constexpr double none = std::numeric_limits<double>::infinity();
  const double median = sorted[ranks.place_of(ranks.total() / 2)].key;
  std::size_t at = 0;
  while (at + 1 < knots.size() && knots[at + 1].begin < stretch.begin) ++at;
  for_each_tie(sorted, stretch, [&](std::size_t begin, std::size_t end) {
    if (at + 1 < knots.size() && knots[at + 1].begin == begin) ++at;
    const Knot& knot = knots[at];
    const double key = sorted[begin].key;
    double half_gap = 0;
    if (ranks.between(begin, end) > 1) {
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
  void operator+=(const Moments& more) {
    sum_ += more.sum_;
    squares_ += more.squares_;
  }
  void finish(double n) {
    mean_ = sum_ / n;
    scale_ = 1 / std::sqrt(squares_ / n - mean_ * mean_);
  }
  [[nodiscard]] double mean() const { return mean_; }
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

struct ScaleMoments {
  Moments raw;
  Moments normal;
  double log_slope = 0;  // summed over rows
  double tied_pairs = 0;
  std::size_t distinct = 0;
};

ScaleMoments scale_moments(const Buffer<KeyedRow>& sorted, const Ranks& ranks,
                           const std::vector<Knot>& knots, const std::vector<Stretch>& stretches) {
  std::vector<double> log_slopes;
  log_slopes.reserve(knots.size());
  for (const Knot& knot : knots) log_slopes.push_back(std::log(knot.slope));
  std::vector<ScaleMoments> parts(stretches.size());
  for_tasks(stretches.size(), sorted.size(), [&](std::size_t s) {
    ScaleMoments part;
    const auto add = [&](auto begin, auto end, auto knot, Interval raw, Interval normal) {
      const double rows = ranks.between(begin, end);
      part.raw.add(raw, rows);
      part.normal.add(normal, rows);
      part.log_slope +=
          rows * (knots[knot].heavy ? std::log(normal.half_width / std::max(raw.half_width, 1e-305))
                                    : log_slopes[knot]);
      part.tied_pairs += rows > 1 ? rows * rows : 0;
      ++part.distinct;
    };
    for_each_value(sorted, ranks, knots, stretches[s], add);
    parts[s] = part;
  });
  ScaleMoments total;
  for (const ScaleMoments& part : parts) {
    total.raw += part.raw;
    total.normal += part.normal;
    total.log_slope += part.log_slope;
    total.tied_pairs += part.tied_pairs;
    total.distinct += part.distinct;
  }
  total.raw.finish(ranks.total());
  total.normal.finish(ranks.total());
  return total;
}

}  // namespace

Scores make_scores(const Column& column, const Buffer<KeyedRow>& sorted, const Counts& counts,
                   double tolerance) {
  const Ranks ranks(sorted, counts);
  const std::size_t n = sorted.size();
  const std::vector<Knot> knots = place_knots(sorted, ranks);
  const std::vector<Stretch> stretches = whole_ties(sorted);
  const ScaleMoments moments = scale_moments(sorted, ranks, knots, stretches);
  Scores scores;
  const std::size_t distinct = scores.distinct = moments.distinct;
  scores.tie_chance = moments.tied_pairs / (counts.total() * counts.total());
  // Each knot is a fitted parameter, and is charged as in Akaike's criterion.
  scores.log_jacobian = (moments.log_slope - score_steps(ranks.total()) + 2) / counts.total() +
                        std::log(moments.normal.scale() / moments.raw.scale());

  const auto allocate = [&](Intervals& intervals) {
    intervals.centre.resize(n);
    intervals.half_width = zeros<float>(scores.tie_chance > 0 ? n : 0);
  };
  const bool both = scores.log_jacobian >= tolerance && distinct > 2;
  allocate(scores.raw);
  if (both) allocate(scores.normal);
  // Raw centres need no rank, so they are written in order, which is much quicker.
  scores.range = {column[sorted.front().row], column[sorted.back().row]};
  const double scale = safe_scale({scores.range[0], scores.range[1]});
  const double median = sorted[ranks.place_of(ranks.total() / 2)].key;
  scores.mean = (median + moments.raw.mean()) / scale;
  scores.deviation = 1 / moments.raw.scale() / scale;
  for_blocks(n, [&](std::size_t begin, std::size_t end) {
    for_rows(end - begin, [=, out = scores.raw.centre.data()](std::size_t i) {
      out[begin + i] = moments.raw.standard_centre(column[begin + i] * scale - median);
    });
  });
  if (!both && scores.tie_chance == 0) return scores;
  const auto store = [&](auto begin, auto end, auto, Interval raw, Interval normal) {
    const bool tied = ranks.between(begin, end) > 1;
    for (std::size_t i = begin; i < end; ++i) {
      check_at(i);
      const std::size_t row = sorted[i].row;
      if (tied) scores.raw.half_width[row] = moments.raw.standard_width(raw.half_width);
      if (!both) continue;
      scores.normal.centre[row] = moments.normal.standard_centre(normal.centre);
      if (tied) scores.normal.half_width[row] = moments.normal.standard_width(normal.half_width);
    }
  };
  for_tasks(stretches.size(), n,
            [&](std::size_t s) { for_each_value(sorted, ranks, knots, stretches[s], store); });
  return scores;
}

}  // namespace bnpci::detail
