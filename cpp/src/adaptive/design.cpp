#include "adaptive/design.hpp"

#include <algorithm>
#include <atomic>

#include "adaptive/scores.hpp"
#include "adaptive/scramble.hpp"

namespace bnpci::detail {
namespace {

Buffer<float> narrowed(const Buffer<double>& values) {
  Buffer<float> narrow(values.size());
  for_rows(values.size(), [out = narrow.data(), in = values.data()](std::size_t i) {
    out[i] = static_cast<float>(in[i]);
  });
  return narrow;
}

Buffer<std::uint32_t> rank_codes(const Buffer<KeyedRow>& sorted, Context& context) {
  Buffer<std::uint32_t> codes(sorted.size());
  const double scale = 2147483648.0 / static_cast<double>(sorted.size());
  const std::vector<Stretch> stretches = whole_ties(sorted);
  context.for_each(stretches.size(), sorted.size(), [&](std::size_t s) {
    for_each_tie(sorted, stretches[s], [&](std::size_t begin, std::size_t end) {
      const auto code = static_cast<std::uint32_t>(static_cast<double>(begin + end) * scale);
      for (std::size_t i = begin; i < end; ++i) codes[sorted[i].row] = code;
    });
  });
  return codes;
}

void make_coordinate(const Column& column, const Buffer<KeyedRow>& sorted, Axis& axis,
                     Context& context) {
  // Up to about the shape of uniform data, the column's own scale is even enough.
  const Scores scores = make_scores(column, sorted, 0.25, context);
  if (scores.distinct <= std::min(column.size / 8, max_categories)) {
    axis.groups = group_by_value(sorted);
  }
  const bool skewed = !scores.normal.centre.empty();
  if (skewed) axis.raw = narrowed(scores.raw.centre);
  const double* score = (skewed ? scores.normal : scores.raw).centre.data();
  axis.coordinate = {column.size, [=](std::size_t i) { return score[i]; }};
  axis.curve = std::make_unique<CurveBasis>(axis.coordinate);
}

std::unique_ptr<Axis> make_axis(const Column& column, std::size_t place, Context& context) {
  auto axis = std::make_unique<Axis>();
  axis->given_as = place;
  axis->categorical = column.categorical;
  const Buffer<KeyedRow> sorted = sorted_rows(column, context);
  if (column.categorical) {
    axis->groups = group_by_value(sorted);
    return axis;
  }
  context.both(
      column.size, [&] { make_coordinate(column, sorted, *axis, context); },
      [&] { axis->rank_code = rank_codes(sorted, context); });
  return axis;
}

}  // namespace

Design::Design(const std::vector<Variable>& z, std::size_t n, Context& context)
    : n_(n), axes_(z.size()) {
  context.for_each(z.size(), n,
                   [&](std::size_t a) { axes_[a] = make_axis(z[a].column, a, context); });
  if (axes_.size() > 1) order_axes(context);

  std::vector<const float*> columns;
  for (const auto& axis : axes_) {
    if (!axis->categorical) columns.push_back(axis->coordinate.values());
  }
  linear_ = scores_ = {columns, 0, n};
  const bool room_for_both = 16 * columns.size() <= n;
  for (const auto& axis : axes_) {
    if (room_for_both && !axis->raw.empty()) columns.push_back(axis->raw.data());
  }
  make_bends(columns.size());
  for (const Buffer<float>& bend : bends_) columns.push_back(bend.data());
  if (columns.size() > scores_.columns.size()) linear_ = {columns, bends_.size(), n};
  make_products();
  make_cells();
}

void Design::make_bends(std::size_t linear_columns) {
  // With few rows an axis, even strong curvature can pass for noise, and then for dependence.
  // So a coarse spline is always fitted, with as many as three knots if the rows allow.
  const std::size_t numeric = scores_.columns.size();
  if (n_ >= 60 * numeric) return;
  std::size_t used = linear_columns;
  for (const auto& axis : axes_) used += axis->categorical ? axis->groups.count() : 0;
  const std::size_t room = 7 * n_ / 10;
  const std::size_t knots = used < room ? std::min<std::size_t>((room - used) / numeric, 3) : 0;
  for (const auto& axis : axes_) {
    if (axis->categorical || axis->groups.count() == 2) continue;
    const float* values = axis->coordinate.values();
    for (std::size_t k = 0; k < knots; ++k) {
      // A short binary fraction, so that the sum below is exact in any order of rows.
      const double knot = 0.75 * (static_cast<double>(k) - static_cast<double>(knots - 1) / 2);
      Buffer<double> bend(n_);
      for (std::size_t i = 0; i < n_; ++i) bend[i] = std::max(values[i] - knot, 0.0);
      centre(bend.data(), n_);
      bends_.push_back(narrowed(bend));
    }
  }
}

void Design::order_axes(Context& context) {
  // The regression is greedy, so exact ties go to the first axis. A digest of each axis's ranks
  // beside those of the others fixes which that is.
  std::vector<std::atomic<std::uint64_t>> digest(axes_.size());
  context.for_blocks(n_, [&](std::size_t begin, std::size_t end) {
    std::array<std::uint64_t, max_z_columns> sums{};
    std::array<std::uint64_t, max_z_columns> marks{};
    for (std::size_t row = begin; row < end; ++row) {
      std::uint64_t whole = 0;
      for (std::size_t a = 0; a < axes_.size(); ++a) {
        const Axis& axis = *axes_[a];
        marks[a] = scramble(
            axis.categorical ? ~static_cast<std::uint64_t>(axis.groups.rows[axis.groups.label[row]])
                             : axis.rank_code[row]);
        whole += marks[a];
      }
      whole = scramble(whole);
      for (std::size_t a = 0; a < axes_.size(); ++a) sums[a] += marks[a] * whole;
    }
    for (std::size_t a = 0; a < axes_.size(); ++a) digest[a] += sums[a];
  });
  std::stable_sort(axes_.begin(), axes_.end(), [&](const auto& a, const auto& b) {
    return digest[a->given_as] < digest[b->given_as];
  });
}

void Design::make_products() {
  constexpr std::size_t most_for_triples = 6;
  std::vector<std::size_t> numeric;
  for (std::size_t a = 0; a < axes_.size(); ++a) {
    if (!axes_[a]->categorical) numeric.push_back(a);
  }
  const auto score = [&](std::size_t a) { return axes_[a]->coordinate.values(); };
  for (auto a = numeric.begin(); a != numeric.end(); ++a) {
    for (auto b = a; b != numeric.end(); ++b) {
      products_.push_back({{score(*a), score(*b), nullptr, n_}, {*a, *b, *b}});
      if (a == b || numeric.size() > most_for_triples) continue;
      for (auto c = b + 1; c != numeric.end(); ++c) {
        products_.push_back({{score(*a), score(*b), score(*c), n_}, {*a, *b, *c}});
      }
    }
  }
}

void Design::make_cells() {
  const Groups* so_far = nullptr;
  for (const auto& axis : axes_) {
    if (axis->groups.count() == 0) continue;
    if (so_far == nullptr) {
      so_far = &axis->groups;
      continue;
    }
    cells_ = cross(*so_far, axis->groups);
    if (!cells_) return;
    so_far = &*cells_;
  }
}

std::unique_ptr<Term> Design::interaction(std::size_t a, std::size_t b) const {
  Interaction& shared = [&]() -> Interaction& {
    const std::scoped_lock lock(interactions_mutex_);
    return interactions_[std::minmax(a, b)];
  }();
  if (const std::unique_lock lock = Context::current().lock(shared.mutex); !shared.made) {
    const Axis* first = axes_[std::min(a, b)].get();
    const Axis* second = axes_[std::max(a, b)].get();
    if (second->categorical) std::swap(first, second);
    if (second->categorical) {
      if (auto groups = cross(first->groups, second->groups)) {
        shared.basis.emplace<Groups>(std::move(*groups));
      }
    } else if (first->categorical) {
      shared.basis.emplace<CurveBasis>(second->coordinate, &first->groups);
    } else {
      shared.basis.emplace<SurfaceBasis>(first->coordinate, second->coordinate);
    }
    shared.made = true;
  }
  if (const auto* basis = std::get_if<SurfaceBasis>(&shared.basis)) {
    return std::make_unique<Surface>(*basis);
  }
  if (const auto* basis = std::get_if<CurveBasis>(&shared.basis)) {
    return std::make_unique<Curve>(*basis, false);
  }
  const auto* groups = std::get_if<Groups>(&shared.basis);
  return groups ? std::make_unique<GroupMeans>(*groups) : nullptr;
}

std::unique_ptr<Term> Design::kernel(std::vector<std::size_t> axes) const {
  std::sort(axes.begin(), axes.end());
  std::vector<const float*> columns;
  std::vector<const std::uint32_t*> ranks;
  for (const std::size_t a : axes) {
    columns.push_back(axes_[a]->coordinate.values());
    ranks.push_back(axes_[a]->rank_code.data());
  }
  const auto make = [&] { return std::make_shared<const KernelBasis>(columns, ranks, n_); };
  // A wide Z has too many subsets to keep them.
  if (axes.size() < scores_.columns.size()) return std::make_unique<Kernel>(make());
  const std::unique_lock lock = Context::current().lock(kernel_mutex_);
  if (!kernel_) kernel_ = make();
  return std::make_unique<Kernel>(kernel_);
}

}  // namespace bnpci::detail
