#include "adaptive/joint.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "adaptive/features/views.hpp"
#include "adaptive/tuning.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

ColumnDiagnostics together(const std::vector<const Joint::Prepared*>& columns) {
  ColumnDiagnostics all;
  all.constant = all.determined = true;
  for (const Joint::Prepared* column : columns) {
    const ColumnDiagnostics& own = column->diagnostics;
    all.constant = all.constant && own.constant;
    all.determined = all.determined && (own.constant || own.determined);
    all.given_labels |= own.given_labels;
    if (own.autocorrelation.lag_one > all.autocorrelation.lag_one) {
      all.autocorrelation = own.autocorrelation;
      all.sorted = own.sorted;
    }
  }
  all.determined = all.determined && !all.constant;
  return all;
}

}  // namespace

Joint::Joint(const AdaptiveEngine& engine, const Side& x, const Side& y) : engine_(engine) {
  make_views(x, y.columns.size(), views_[0]);
  make_views(y, x.columns.size(), views_[1]);
  list_alternatives();
}

void Joint::make_views(const Side& side, std::size_t other_columns, Views& views) const {
  const Design& design = engine_.design();
  views.diagnostics = together(side.prepared);
  std::vector<Column> columns;
  std::vector<const Features*> features;
  for (const std::size_t c : informative_columns(side.columns)) {
    if (side.prepared[c]->features.count == 0) continue;
    columns.push_back(side.columns[c]);
    features.push_back(&side.prepared[c]->features);
    views.by_kind[plain].push_back(side.prepared[c]);
  }
  if (columns.size() < 2) return;

  const auto derive = [&](Kind kind, const std::vector<Buffer<double>>& values) {
    views.derived[kind].resize(values.size());
    for_tasks(values.size(), values.size() * design.rows(), [&](std::size_t i) {
      Column column(values[i].data(), values[i].size());
      column.categorical = kind == combined;
      views.derived[kind][i] =
          engine_.prepare(Variable{column}, degeneracy(column, {}, design.counts()));
    });
  };
  derive(collinear_residual, collinear_residuals(columns, design.counts()));
  if (auto labels = combinations(columns, design.counts())) derive(combined, {std::move(*labels)});
  const std::size_t affordable = std::min(tuning::max_product_pairs / other_columns,
                                          tuning::max_product_values / design.rows());
  derive(product, level_products(features, affordable, design.rows()));
  views.derived[whitened].push_back(engine_.prepare(whitened_levels(features, design)));
  for (std::size_t kind = whitened; kind < kinds; ++kind) {
    for (const Prepared& view : views.derived[kind]) {
      if (view.features.count > 0) views.by_kind[kind].push_back(&view);
    }
  }
}

void Joint::list_alternatives() {
  // Each kind of view meets the other side's columns, and its views of the same kind. Two products
  // would be too many pairs for an effect so rare.
  double total = 0;
  for (std::size_t kind = plain; kind < kinds; ++kind) {
    std::vector<std::pair<std::size_t, std::size_t>> meetings{{kind, plain}};
    if (kind != plain) meetings.emplace_back(plain, kind);
    if (kind != plain && kind != product) meetings.emplace_back(kind, kind);
    const auto is_empty = [&](const auto& meeting) {
      return views_[0].by_kind[meeting.first].empty() || views_[1].by_kind[meeting.second].empty();
    };
    meetings.erase(std::remove_if(meetings.begin(), meetings.end(), is_empty), meetings.end());
    const double prior = kind == plain || kind == whitened ? 1 : tuning::derived_view_odds;
    total += meetings.empty() ? 0 : prior;
    for (const auto& [of_x, of_y] : meetings) {
      const std::vector<const Prepared*>& xs = views_[0].by_kind[of_x];
      const std::vector<const Prepared*>& ys = views_[1].by_kind[of_y];
      const double each =
          std::log(prior / static_cast<double>(meetings.size() * xs.size() * ys.size()));
      const int whitened_sides = (of_x == whitened ? 1 : 0) + (of_y == whitened ? 1 : 0);
      for (const Prepared* x : xs) {
        for (const Prepared* y : ys)
          alternatives_.push_back({x, y, each, kind == plain, whitened_sides});
      }
    }
  }
  for (Alternative& alternative : alternatives_) alternative.log_prior -= std::log(total);
}

Result Joint::test(bool effects) const {
  if (alternatives_.empty()) return {};
  std::vector<Result> each(alternatives_.size());
  for_tasks(each.size(), each.size() * engine_.design().rows(), [&](std::size_t i) {
    each[i] = engine_.test(*alternatives_[i].x, *alternatives_[i].y, false);
  });
  Result result;
  result.log_bf10 = no_evidence;
  result.n_effective = engine_.design().counts().total();
  unsigned in_every_pair = little_information;
  unsigned in_any_pair = 0;
  std::size_t leading = 0;
  const auto share = [&](std::size_t i) { return alternatives_[i].log_prior + each[i].log_bf10; };
  for (std::size_t i = 0; i < each.size(); ++i) {
    result.log_bf10 = log_add(result.log_bf10, share(i));
    if (share(i) > share(leading)) leading = i;
    in_every_pair &= each[i].cautions;
    if (!alternatives_[i].is_plain) continue;
    in_any_pair |= each[i].cautions & (wandering_series | few_clusters);
    result.n_effective = std::min(result.n_effective, each[i].n_effective);
  }
  const unsigned in_finding = result.log_bf10 > 0 ? each[leading].cautions & misfit : 0;
  result.cautions = in_every_pair | in_any_pair | in_finding;
  if (!effects) return result;

  // The whitened levels have all linear effects, and the view with the most evidence may have
  // another.
  const auto strength_of = [&](const Alternative& views) {
    return engine_.test(*views.x, *views.y, true).effect.value_or(Effect{}).strength;
  };
  const auto broadest = std::max_element(alternatives_.begin(), alternatives_.end(),
                                         [](const Alternative& a, const Alternative& b) {
                                           return a.whitened_sides < b.whitened_sides;
                                         });
  Estimate strength = strength_of(*broadest);
  if (result.log_bf10 > 0 && &alternatives_[leading] != &*broadest) {
    const Estimate other = strength_of(alternatives_[leading]);
    if (other.value > strength.value) strength = other;
  }
  result.effect = Effect{strength, std::nullopt};
  return result;
}

std::vector<Part> Joint::parts(std::size_t axis, int level) const {
  std::vector<Part> mixed = engine_.parts(nothing_, nothing_, axis, level);
  for (Part& part : mixed) part.log_bf10 = alternatives_.empty() ? 0 : no_evidence;
  for (const Alternative& alternative : alternatives_) {
    const std::vector<Part> own = engine_.parts(*alternative.x, *alternative.y, axis, level);
    for (std::size_t i = 0; i < mixed.size(); ++i) {
      mixed[i].log_bf10 = log_add(mixed[i].log_bf10, alternative.log_prior + own[i].log_bf10);
    }
  }
  return mixed;
}

}  // namespace bnpci::detail
