#include "regression/axis.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <utility>

#include "math/scramble.hpp"
#include "regression/scores.hpp"

namespace bnpci::detail {
namespace {

Buffer<std::uint32_t> rank_codes(const Buffer<KeyedRow>& sorted) {
  Buffer<std::uint32_t> codes(sorted.size());
  const double scale = 2147483648.0 / static_cast<double>(sorted.size());
  const std::vector<Stretch> stretches = whole_ties(sorted);
  for_tasks(stretches.size(), sorted.size(), [&](std::size_t s) {
    for_each_tie(sorted, stretches[s], [&](std::size_t begin, std::size_t end) {
      const auto code = static_cast<std::uint32_t>(static_cast<double>(begin + end) * scale);
      for (std::size_t i = begin; i < end; ++i) codes[sorted[i].row] = code;
    });
  });
  return codes;
}

void make_coordinate(const Column& column, const Buffer<KeyedRow>& sorted, Axis& axis) {
  const Scores scores = make_scores(column, sorted, tuning::axis_scale_tolerance);
  if (scores.distinct <= std::min(column.size / tuning::rows_per_value, max_categories)) {
    axis.groups = group_by_value(sorted);
  }
  const bool skewed = !scores.normal.centre.empty();
  if (skewed) axis.raw = narrowed(scores.raw.centre);
  const double* score = (skewed ? scores.normal : scores.raw).centre.data();
  axis.coordinate = {column.size, [=](std::size_t i) { return score[i]; }};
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

  std::uint64_t operator[](std::size_t row) const {
    return scramble(salt +
                    (axis.categorical ? by_category[axis.groups.label[row]] : axis.rank_code[row]));
  }

  const Axis& axis;
  std::vector<std::uint64_t> by_category;
  std::uint64_t salt = 0;  // so that the witness cannot pass for an axis
};

/// Tells categories of one size apart by what their rows hold in the other columns.
void refine(std::vector<Marks>& marks, std::size_t n) {
  Buffer<std::uint64_t> whole = zeros<std::uint64_t>(n);
  for (const Marks& own : marks) for_rows(n, [&](std::size_t row) { whole[row] += own[row]; });
  for (Marks& own : marks) {
    if (!own.axis.categorical) continue;
    for_rows(n, [&](std::size_t row) {
      own.by_category[own.axis.groups.label[row]] += scramble(whole[row]);
    });
  }
}

/// For each axis, a digest of its marks beside those of the others.
std::vector<std::uint64_t> digests(const std::vector<Marks>& marks, std::size_t n) {
  std::vector<std::atomic<std::uint64_t>> totals(marks.size());
  for_blocks(n, [&](std::size_t begin, std::size_t end) {
    std::array<std::uint64_t, max_z_columns + 1> sums{};
    std::array<std::uint64_t, max_z_columns + 1> own{};
    for (std::size_t row = begin; row < end; ++row) {
      std::uint64_t whole = 0;
      for (std::size_t a = 0; a < marks.size(); ++a) whole += own[a] = marks[a][row];
      whole = scramble(whole);
      for (std::size_t a = 0; a < marks.size(); ++a) sums[a] += own[a] * whole;
    }
    for (std::size_t a = 0; a < marks.size(); ++a) totals[a] += sums[a];
  });
  return {totals.begin(), totals.end()};
}

/// Tells apart columns that have the same ranks.
std::pair<float, float> shape(const Axis& axis) {
  if (axis.categorical) return {};
  return extremes(axis.raw.empty() ? axis.coordinate.values() : axis.raw.data(), axis.rows());
}

}  // namespace

std::unique_ptr<Axis> make_axis(const Column& column, std::size_t given_as) {
  auto axis = std::make_unique<Axis>();
  axis->given_as = given_as;
  axis->categorical = column.categorical;
  const Buffer<KeyedRow> sorted = sorted_rows(column);
  if (column.categorical) {
    axis->groups = group_by_value(sorted);
    return axis;
  }
  run_both(
      column.size, [&] { make_coordinate(column, sorted, *axis); },
      [&] { axis->rank_code = rank_codes(sorted); });
  return axis;
}

Groups slice_by_rank(const Axis& axis, std::size_t count) {
  const std::size_t n = axis.rows();
  Groups slices{Buffer<std::uint16_t>(n), std::vector<double>(count)};
  for (std::size_t i = 0; i < n; ++i) {
    check_at(i);
    slices.label[i] = static_cast<std::uint16_t>(std::uint64_t{axis.rank_code[i]} * count >> 32U);
    ++slices.rows[slices.label[i]];
  }
  return slices;
}

bool order_axes(Axes& axes, const Axis* witness) {
  if (axes.size() < 2) return true;
  const std::size_t n = axes[0]->rows();
  std::vector<Marks> marks;
  for (const auto& axis : axes) marks.emplace_back(*axis);
  if (witness != nullptr) {
    marks.emplace_back(*witness).salt = scramble(1);
    for (int round = 0; round < 3; ++round) refine(marks, n);
  }
  const std::vector<std::uint64_t> digest = digests(marks, n);
  const auto alike = [&](const auto& a, const auto& b) {
    return digest[a->given_as] == digest[b->given_as];
  };
  std::stable_sort(axes.begin(), axes.end(), [&](const auto& a, const auto& b) {
    return alike(a, b) ? shape(*a) < shape(*b) : digest[a->given_as] < digest[b->given_as];
  });
  return std::adjacent_find(axes.begin(), axes.end(), alike) == axes.end();
}

}  // namespace bnpci::detail
