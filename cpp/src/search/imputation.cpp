#include "search/imputation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "math/float_math.hpp"
#include "math/scramble.hpp"
#include "search/score/least_squares.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

struct Incomplete {
  std::size_t column;
  Columns known;  ///< some of the rows that have a value
  Columns missing;
  std::vector<Feature> predictors;
};

/// Of the column's levels and its spread, each over its residual deviation, and fitted only on the
/// rows that have it.
std::vector<Buffer<float>> predictions(const Basis& basis, const Incomplete& of) {
  const std::size_t n = basis.rows();
  const Buffer<float> ones(n, 1.0F);
  std::vector<const float*> terms{ones.data()};
  for (const Feature feature : of.predictors) terms.push_back(basis.values(feature));
  Buffer<float> weights = zeros<float>(of.known.back() + 1);
  for (const std::size_t row : of.known) weights[row] = basis.weights()[row];
  const auto product = [&, w = weights.data()](const float* a, const float* b) {
    return sum_of(weights.size(), [=](std::size_t i) { return double{w[i]} * a[i] * b[i]; });
  };
  Cholesky gram(terms.size(), terms.size() - 1);
  for (std::size_t a = 0; a < terms.size(); ++a) {
    check_cancelled();
    for (std::size_t b = 0; b <= a; ++b) gram.at(a, b) = product(terms[a], terms[b]);
  }
  gram.factorise(0, 1e-7);
  const EncodedColumn& column = basis[of.column];
  std::vector<Buffer<float>> found;
  const std::size_t last =
      std::min(column.features.size(), std::max(column.own(), column.scales.size() + 2));
  for (std::size_t k = 0; k < last; ++k) {
    const float* target = column.features[k].data();
    std::vector<double> slopes;
    slopes.reserve(terms.size());
    for (const float* term : terms) slopes.push_back(product(term, target));
    const double squares = product(target, target);
    const double left = std::max(squares - gram.forward(slopes.data()), 1e-8 * squares + 1e-30);
    gram.backward(slopes.data());
    Buffer<float>& fitted = found.emplace_back(zeros<float>(n));
    for (std::size_t t = 0; t < terms.size(); ++t)
      add_multiple(terms[t], slopes[t] / std::sqrt(left), n, fitted.data());
  }
  return found;
}

/// For each missing value, the row with the nearest predictions among a window by the first of
/// them.
Columns find_donors(const Basis& basis, const Incomplete& of, const Rows& rows) {
  const std::vector<Buffer<float>> predicted = predictions(basis, of);
  const auto lead = [&](std::size_t row) { return predicted.empty() ? 0 : predicted[0][row]; };
  const Columns sorted = sorted_by(of.known, lead);
  std::vector<double> before{0};
  std::vector<float> leads;
  for (const std::size_t row : sorted) {
    before.push_back(before.back() + rows.counts[row]);
    leads.push_back(lead(row));
  }
  Columns donors;
  for (const std::size_t row : of.missing) {
    // Among equal predictions each observation has the same chance.
    const auto [low, high] = std::equal_range(leads.begin(), leads.end(), lead(row));
    const double share = uniform(rows.digests[row] + of.column);
    const double rank = (1 - share) * before[static_cast<std::size_t>(low - leads.begin())] +
                        share * before[static_cast<std::size_t>(high - leads.begin())];
    const auto middle =
        std::min(sorted.size() - 1,
                 static_cast<std::size_t>(std::upper_bound(before.begin(), before.end(), rank) -
                                          before.begin() - 1));
    const auto distance = [&](std::size_t place) {
      double sum = 0;
      for (const Buffer<float>& each : predicted)
        sum += std::pow(each[sorted[place]] - each[row], 2);
      return sum;
    };
    std::size_t best = middle;
    double least = distance(middle);
    const std::size_t begin = middle - std::min(middle, tuning::donor_window / 2);
    for (std::size_t place = begin; place < std::min(begin + tuning::donor_window, sorted.size());
         ++place) {
      if (distance(place) >= least) continue;
      least = distance(best = place);
    }
    donors.push_back(sorted[best]);
  }
  return donors;
}

void impute_missing(Rows& rows) {
  std::vector<Incomplete> all;
  for (std::size_t c = 0; c < rows.columns(); ++c) {
    Incomplete own{c, {}, {}, {}};
    for (std::size_t row = 0; row < rows.size(); ++row)
      (std::isnan(rows.values[c][row]) ? own.missing : own.known).push_back(row);
    own.known.resize(std::min(own.known.size(), tuning::max_donors));  // Rows are in random order.
    if (own.known.empty()) std::fill(rows.values[c].begin(), rows.values[c].end(), 0.0);
    if (!own.known.empty() && !own.missing.empty()) all.push_back(std::move(own));
  }
  if (all.empty()) return;
  // With 0 for a missing feature, a correlation is as significant as on the complete rows.
  const ByPair<float> no_design_effect(rows.columns(), 1);
  Basis basis(rows, no_design_effect, 0);
  for_tasks(all.size(), all.size() * rows.size(), [&](std::size_t i) {
    const std::size_t column = all[i].column;
    all[i].predictors =
        fit_additive(basis, column, find_blanket(basis, column, tuning::max_parents)).features;
  });
  // In the second pass the predictors have values too.
  for (int pass = 0; pass < 2; ++pass) {
    for (const Incomplete& of : all) {
      const Columns donors = find_donors(basis, of, rows);
      for (std::size_t i = 0; i < donors.size(); ++i) {
        basis.copy_row(of.column, donors[i], of.missing[i]);
        rows.values[of.column][of.missing[i]] = rows.values[of.column][donors[i]];
      }
    }
  }
}

}  // namespace

CanonicalTable complete_table(const std::vector<Column>& table, const Options& options) {
  std::vector<Query> each;
  for (std::size_t position = 1; position < table.size(); ++position)
    each.push_back({0, position, {}});
  Table checked(table, each, options, name_by_position);
  const Table::Sample sample(checked, checked.copies(first_columns(table.size())));
  if (sample.size() == 0) throw std::invalid_argument("counts or clusters leave no rows");
  CanonicalTable found(sample, table.size());
  impute_missing(found.rows);
  return found;
}

}  // namespace bnpci::detail
