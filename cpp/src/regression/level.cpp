#include "regression/level.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "regression/interaction.hpp"
#include "regression/network/network.hpp"

namespace bnpci::detail {
namespace {

bool leaves_an_interaction(const Backfit& additive, const Intervals& response, double design_effect,
                           const Design& design) {
  const double rows = design.counts().total();
  if (design.axes().size() < 2 || additive.exhausted() ||
      additive.fit().squares < tuning::min_network_share * rows)
    return false;
  if (design.axes().size() > tuning::max_probed_axes) return true;
  const double bar =
      std::clamp(std::log(rows / tuning::interaction_rows), tuning::min_interaction_deviations,
                 tuning::max_interaction_deviations);
  return interaction_score(response.centre.data(), additive.fit().residual.data(), design,
                           design_effect) > bar;
}

/// Whether every column of Z is discrete, with rows enough for a mean of each combination.
bool cells_suffice(const Design& design) {
  const auto& cells = design.combinations();
  const auto is_discrete = [](const auto& axis) { return axis->groups.count() > 0; };
  return cells && std::all_of(design.axes().begin(), design.axes().end(), is_discrete) &&
         design.counts().total() >= tuning::ample_cell_rows * static_cast<double>(cells->count());
}

/// A network has no count of parameters. The more it `found`, as a share of the variance that it
/// left, the more it has spent and the more it has missed.
void charge_for_network(Level& level, double found, const Design& design) {
  const double rows = design.counts().total();
  const double spent =
      std::min(tuning::network_parameters * std::sqrt(rows * std::max(found, tuning::least_found)),
               tuning::max_network_share * rows);
  const auto axes = static_cast<double>(design.axes().size());
  level.fit.unseen = tuning::unseen_by_network *
                     std::min(rows, 1000 * std::pow(rows / 1000, tuning::unseen_growth));
  level.fit.parameters += spent;
  level.fit.absorbed += spent * level.design_effect;
  level.fit.roughness +=
      (tuning::network_roughness + tuning::roughness_per_pair * axes * axes) * spent +
      level.fit.unseen;
}

/// The sum of squares that a fit would leave on new rows, by generalised cross-validation.
double squares_on_new_rows(const Fit& fit, double rows) {
  const double free_share = std::max(1 - fit.absorbed / rows, 1 / rows);
  return fit.squares / (free_share * free_share);
}

/// The network takes the place of the additive fit, which is one of its inputs, unless it does
/// worse on the rows that it saw than that fit would on new ones.
void use_network(Level& level, const Intervals& response, bool binary, const Design& design) {
  const double before = level.fit.squares;
  NetworkFit network = fit_network(response, binary, level.fit, level.design_effect, design);
  const double squares = design.counts().centre(network.residual.data());
  if (squares < squares_on_new_rows(level.fit, design.counts().total())) {
    level.fit.residual = std::move(network.residual);
    level.fit.squares = squares;
    level.fit.roughness = 0;
  }
  level.log_spread = std::move(network.log_spread);
  charge_for_network(level, before / level.fit.squares - 1, design);
}

/// A network cannot find a curve in a sum of squares of several columns, and needs many rows to
/// find one in a sum of many. So a curve along one index is its rival.
void prefer_an_index(Level& level, const Intervals& response, bool binary, const Design& design) {
  if (design.coordinates().columns.size() < tuning::min_index_axes ||
      design.counts().whole_total() < tuning::min_index_rows)
    return;
  Regression rival(copy_of(response.centre), design);
  rival.fix_lines_and_means();
  rival.offer_indices(response.centre);
  rival.take_best_once();
  const double rows = design.counts().total();
  if (!exceeds(squares_on_new_rows(level.fit, rows), squares_on_new_rows(rival.fit(), rows)))
    return;
  rival.offer_curves(Jumps::allowed);
  rival.converge();
  std::vector<double> relevance = std::move(level.fit.relevance);
  level.fit = std::move(rival).finish(!binary);
  level.fit.relevance = std::move(relevance);
  release(level.log_spread);
}

/// Terms with a part for each of many groups hold what no smooth fit can. Returns whether Z has
/// any.
bool offer_group_terms(Regression& regression) {
  const bool has_cells = regression.offer_cells();
  return regression.offer_by_many_categories() || has_cells;
}

/// They come after the network, which would learn their noise from its input.
void add_group_terms(Level& level, bool binary, const Design& design) {
  if (level.fit.squares == 0) return;
  Regression groups(copy_of(level.fit.residual), design);
  if (!offer_group_terms(groups)) return;
  groups.offer_means();  // of which the network leaves some if they are many
  groups.take_best_once();
  Fit more = std::move(groups).finish(!binary);
  if (!more.leverage.empty()) {
    level.fit.leverage = std::move(more.leverage);
    release(level.log_spread);  // which was that of a much larger residual
  }
  level.fit.continue_with(std::move(more));
}

bool wants_surfaces(const Level& level, const Design& design) {
  return design.axes().size() > 1 &&
         (level.interacts || design.counts().whole_total() > tuning::max_misfit_check_rows);
}

}  // namespace

Regression start_level(const Buffer<double>& response, const Design& design) {
  Regression additive(copy_of(response), design);
  additive.credit_slopes();
  additive.fix_lines_and_means();
  additive.offer_curves(Jumps::allowed);
  additive.offer_bends();
  additive.take_best_once();
  return additive;
}

Level fit_level(Regression additive, const Intervals& response, bool binary, const Design& design) {
  additive.converge();
  Level level;
  level.design_effect =
      std::max(additive.fit().absorbed / std::max(additive.fit().parameters, 1.0), 1.0);
  level.interacts = leaves_an_interaction(additive, response, level.design_effect, design);
  if (level.interacts && !cells_suffice(design)) {
    level.fit = std::move(additive).finish(!binary);
    use_network(level, response, binary, design);
    prefer_an_index(level, response, binary, design);
    add_group_terms(level, binary, design);
  } else {
    if (offer_group_terms(additive)) additive.converge();
    level.fit = std::move(additive).finish(!binary);
  }
  if (binary && level.fit.squares > 0 && wants_surfaces(level, design))  // It has no other feature.
    level.fit.continue_with(polish(std::move(level.fit.residual), level, nullptr, design));
  return level;
}

Fit polish(Buffer<double> feature, const Level& level, const CurveBasis* along_level,
           const Design& design) {
  Regression fine(std::move(feature), design);
  fine.fix_lines_and_means();
  fine.offer_curve(along_level);
  fine.offer_curves(Jumps::none);
  fine.take_best_once();
  if (wants_surfaces(level, design)) {
    fine.offer_pairs(level.fit.relevance);
    fine.converge();
  }
  return std::move(fine).finish();
}

}  // namespace bnpci::detail
