#include "regression/axis.hpp"

#include <algorithm>
#include <utility>

#include "math/scramble.hpp"
#include "regression/scores.hpp"

namespace bnpci::detail {
namespace {

Buffer<std::uint32_t> rank_codes(const Buffer<KeyedRow>& sorted, const Counts& counts) {
  const Ranks ranks(sorted, counts);
  Buffer<std::uint32_t> codes(sorted.size());
  const double scale = 2147483648.0 / counts.total();
  const std::vector<Stretch> stretches = whole_ties(sorted);
  for_tasks(stretches.size(), sorted.size(), [&](std::size_t s) {
    for_each_tie(sorted, stretches[s], [&](std::size_t begin, std::size_t end) {
      const auto code =
          static_cast<std::uint32_t>((ranks.before(begin) + ranks.before(end)) * scale);
      for (std::size_t i = begin; i < end; ++i) codes[sorted[i].row] = code;
    });
  });
  return codes;
}

void make_coordinate(const Column& column, const Buffer<KeyedRow>& sorted, const Counts& counts,
                     Axis& axis) {
  const Scores scores = make_scores(column, sorted, counts, tuning::axis_scale_tolerance);
  if (scores.distinct <= std::min(counts.whole_total() / tuning::rows_per_value, max_categories)) {
    axis.groups = group_by_value(sorted, counts);
  }
  if (scores.distinct >= tuning::min_codes && 2 * scores.distinct <= counts.whole_total()) {
    const double fractions =
        sum_of(column.size, [column](std::size_t i) { return column[i] - std::floor(column[i]); });
    if (fractions == 0) axis.codes = group_by_value(sorted, counts);
  }
  const bool skewed = !scores.normal.centre.empty();
  if (skewed) axis.raw = narrowed(scores.raw.centre);
  const double* score = (skewed ? scores.normal : scores.raw).centre.data();
  axis.coordinate = {counts, [=](std::size_t i) { return score[i]; }};
  axis.curve = std::make_unique<CurveBasis>(axis.coordinate);
}

/// A number for each row of an axis that no order or label affects: its rank, or a digest of its
/// category.
struct Marks {
  explicit Marks(const Axis& of) : axis(of) {
    if (!axis.categorical) return;
    for (const double rows : axis.groups.rows) {
      by_category.push_back(~static_cast<std::uint64_t>(rows));
    }
  }

  /// Calls work(mark), where mark(row) is a row's number.
  template <class Work>
  void with(const Work& work) const {
    if (axis.categorical) {
      work([salt = salt, of = by_category.data(), label = axis.groups.label.data()](
               std::size_t row) { return scramble(salt + of[label[row]]); });
    } else {
      work([salt = salt, code = axis.rank_code.data()](std::size_t row) {
        return scramble(salt + code[row]);
      });
    }
  }

  const Axis& axis;
  std::vector<std::uint64_t> by_category;
  std::uint64_t salt = 0;  // so that the tie breaker cannot pass for an axis
};

/// A digest of each row's marks in all columns, times its weight.
Buffer<std::uint64_t> row_digests(const std::vector<Marks>& marks, const Counts& counts) {
  Buffer<std::uint64_t> digests = zeros<std::uint64_t>(counts.rows());
  for_blocks(counts.rows(), [&](std::size_t begin, std::size_t end) {
    std::uint64_t* digest = &digests[begin];
    for (const Marks& own : marks) {
      own.with([&](const auto& mark) {
        for_rows(end - begin, [=](std::size_t i) { digest[i] += mark(begin + i); });
      });
    }
    for_rows(end - begin,
             [=](std::size_t i) { digest[i] = counts.ticks(begin + i) * scramble(digest[i]); });
  });
  return digests;
}

/// Tells categories of one size apart by what their rows hold in the other columns.
void refine(std::vector<Marks>& marks, const Counts& counts) {
  const Buffer<std::uint64_t> rows = row_digests(marks, counts);
  for (Marks& own : marks) {
    if (!own.axis.categorical) continue;
    for_rows(rows.size(),
             [&](std::size_t row) { own.by_category[own.axis.groups.label[row]] += rows[row]; });
  }
}

/// For each axis, a digest of its marks beside those of the others.
std::vector<std::uint64_t> digests(const std::vector<Marks>& marks, const Counts& counts) {
  const Buffer<std::uint64_t> rows = row_digests(marks, counts);
  std::vector<std::uint64_t> totals(marks.size());
  for_tasks(marks.size(), rows.size(), [&](std::size_t a) {
    marks[a].with([&](const auto& mark) {
      totals[a] = vectorised([=, row = rows.data(), n = rows.size()] {
        std::uint64_t total = 0;
        for (std::size_t i = 0; i < n; ++i) total += mark(i) * row[i];
        return total;
      });
    });
  });
  return totals;
}

/// Tells apart columns that have the same ranks.
std::pair<float, float> shape(const Axis& axis) {
  if (axis.categorical) return {};
  return extremes(axis.raw.empty() ? axis.coordinate.values() : axis.raw.data(), axis.rows());
}

}  // namespace

std::unique_ptr<Axis> make_axis(const Column& column, const Counts& counts, std::size_t given_as) {
  auto axis = std::make_unique<Axis>();
  axis->given_as = given_as;
  axis->categorical = column.categorical;
  Buffer<KeyedRow> sorted = sorted_rows(column);
  if (column.categorical) {
    axis->groups = group_by_value(sorted, counts);
    return axis;
  }
  run_both(
      column.size, [&] { make_coordinate(column, sorted, counts, *axis); },
      [&] { axis->rank_code = rank_codes(sorted, counts); });
  if (counts.whole_total() <= tuning::max_misfit_check_rows) axis->sorted = std::move(sorted);
  return axis;
}

Groups slice_by_rank(const Axis& axis, std::size_t count) {
  const std::size_t n = axis.rows();
  Groups slices{Buffer<std::uint32_t>(n), std::vector<double>(count)};
  for (std::size_t i = 0; i < n; ++i) {
    check_at(i);
    slices.label[i] = static_cast<std::uint32_t>(std::uint64_t{axis.rank_code[i]} * count >> 32U);
    slices.rows[slices.label[i]] += axis.coordinate.counts()[i];
  }
  return slices;
}

bool order_axes(Axes& axes, const Axis* tie_breaker, const Counts& counts) {
  if (axes.size() < 2) return true;

  std::vector<Marks> marks;
  for (const auto& axis : axes) marks.emplace_back(*axis);
  if (tie_breaker != nullptr) {
    marks.emplace_back(*tie_breaker).salt = scramble(1);
    for (int round = 0; round < 3; ++round) refine(marks, counts);
  }
  const std::vector<std::uint64_t> digest = digests(marks, counts);
  const auto alike = [&](const auto& a, const auto& b) {
    return digest[a->given_as] == digest[b->given_as];
  };
  std::stable_sort(axes.begin(), axes.end(), [&](const auto& a, const auto& b) {
    return alike(a, b) ? shape(*a) < shape(*b) : digest[a->given_as] < digest[b->given_as];
  });
  return std::adjacent_find(axes.begin(), axes.end(), alike) == axes.end();
}

}  // namespace bnpci::detail
