#include "series/lagged_search.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <tuple>
#include <utility>

#include "series/tuning.hpp"

namespace bnpci::detail {
namespace {

bool is_value(const LaggedColumn& term) { return term.kind == LaggedColumn::Kind::value; }

bool has_arrow(const std::vector<Arrow>& arrows, std::size_t cause, std::size_t effect) {
  return std::any_of(arrows.begin(), arrows.end(),
                     [=](Arrow each) { return each.cause == cause && each.effect == effect; });
}

/// Whether a term is measured as its series is modelled. If not, it is a level that wanders.
bool is_copy(const LaggedTable& table, const LaggedColumn& term) {
  return is_value(term) && term.differences == table.terms()[term.series].differences;
}

/// A series depends on a driver as likely as not, and on its own lag k at odds of 1 / k^2. It has
/// about one cause among the others, whose lag k is 1 / k times as likely as the first.
double prior_odds(const LaggedTable& table, const LaggedColumn& cause, std::size_t effect) {
  if (!is_value(cause)) return 1;
  const auto lag = static_cast<double>(std::max<std::size_t>(cause.lag, 1));
  if (cause.series == effect) return 1 / (lag * lag);
  const double wandering = is_copy(table, cause) ? 1 : series_tuning::wandering_cause_odds;
  double weights = table.settings().instant ? 1 : 0;
  for (std::size_t k = 1; k <= table.settings().lags; ++k) weights += 1 / static_cast<double>(k);
  return wandering / (lag * weights * static_cast<double>(table.series()));
}

/// A level is a change plus the last level, so a link within a step also shows at lag 1.
bool repeats_instant_link(const LaggedTable& table, const Graph& of_terms, const Link& link) {
  const LaggedColumn& cause = table.terms()[link.source];
  if (cause.lag != 1 || is_copy(table, cause)) return false;
  return std::any_of(of_terms.links.begin(), of_terms.links.end(), [&](const Link& other) {
    return other.edge &&
           std::minmax(other.source, other.target) == std::minmax(cause.series, link.target);
  });
}

/// The probability that one of a pair's links is real. Those that were found share one doubt, that
/// they are echoes, so only the likeliest counts. The others stand for another lag.
class AnyLink {
 public:
  void add(double probability, bool was_found) {
    if (was_found)
      found_ = std::max(found_, probability);
    else
      other_ += (1 - other_) * probability;
  }
  [[nodiscard]] double probability() const { return found_ + (1 - found_) * other_; }

 private:
  double found_ = 0;
  double other_ = 0;
};

}  // namespace

Knowledge knowledge_of_series(SearchOptions search, std::size_t series, const ColumnName& name) {
  for (const Arrow& edge : std::exchange(search.required, {})) {
    search.required = {edge};
    static_cast<void>(Knowledge(search, first_columns(series), name));
  }
  search.required.clear();
  return {search, first_columns(series), name};
}

SearchOptions options_for_terms(const LaggedTable& table, const SearchOptions& search) {
  const std::size_t series = table.series();
  const Knowledge knowledge = knowledge_of_series(search, series);
  SearchOptions own = search;
  own.required.clear();
  own.sparse = true;
  own.exogenous.clear();
  own.forbidden.clear();
  for (std::size_t c = 0; c < table.terms().size(); ++c) {
    const LaggedColumn& term = table.terms()[c];
    if (c >= series) own.exogenous.push_back(c);
    for (std::size_t effect = 0; effect < series; ++effect) {
      const bool is_allowed =
          term.series == effect || (is_value(term) ? knowledge.allows(term.series, effect) &&
                                                         (c >= series || table.settings().instant)
                                                   : term.kind != LaggedColumn::Kind::unit_mean);
      if (!is_allowed) own.forbidden.push_back({c, effect});
      if (c >= series && is_copy(table, term) && has_arrow(search.required, term.series, effect))
        own.required.push_back({c, effect});
    }
  }
  return own;
}

ColumnRoles roles_of_terms(const LaggedTable& table, const SearchOptions& for_terms) {
  const std::vector<LaggedColumn>& terms = table.terms();
  ColumnRoles roles{{}, {}, ByPair<float>(terms.size())};
  for (std::size_t c = 0; c < terms.size(); ++c) {
    roles.present.push_back(is_value(terms[c]) ? std::optional(terms[c].series) : std::nullopt);
    roles.is_copy.push_back(is_copy(table, terms[c]));
    for (std::size_t effect = 0; effect < table.series(); ++effect) {
      roles.log_prior_odds(c, effect) = roles.log_prior_odds(effect, c) =
          static_cast<float>(std::log(prior_odds(table, terms[c], effect)));
    }
  }
  for (const auto& [cause, effect] : for_terms.forbidden) {
    if (cause >= table.series() || !table.settings().instant)
      roles.log_prior_odds(cause, effect) = roles.log_prior_odds(effect, cause) =
          ColumnRoles::ruled_out;
  }
  return roles;
}

Graph graph_of_series(const LaggedTable& table, const Graph& of_terms) {
  const std::size_t series = table.series();
  const std::vector<LaggedColumn>& terms = table.terms();
  Graph graph{{}, {}, of_terms.n_tests, of_terms.capped, of_terms.exhausted, {}, of_terms.p_model};
  std::copy_if(of_terms.order.begin(), of_terms.order.end(), std::back_inserter(graph.order),
               [=](std::size_t c) { return c < series; });
  // A level and a change at one lag are one link, and the stronger stands for both.
  std::map<std::tuple<std::size_t, std::size_t, std::size_t>, Link> links;
  const auto strength = [](const Link& link) {
    return std::pair(link.edge, link.test ? link.test->log_bf10 : 0);
  };
  ByPair<char> is_left_out(terms.size());
  ByPair<char> is_found(terms.size());
  for (Link link : of_terms.links) {
    const LaggedColumn& cause = terms[link.source];
    if (!is_value(cause) && link.edge) graph.drivers.push_back({link.source, link.target});
    if (!is_value(cause) || repeats_instant_link(table, of_terms, link)) {
      is_left_out(link.source, link.target) = 1;
      continue;
    }
    is_found(link.source, link.target) = is_found(link.target, link.source) = link.edge ? 1 : 0;
    link.source = cause.series;
    link.lag = cause.lag;
    Link& known = links.emplace(std::tuple(link.target, link.source, link.lag), link).first->second;
    if (strength(link) > strength(known)) known = link;
  }
  if (!of_terms.probabilities.empty()) {
    std::vector<AnyLink> by_pair(series * series);
    std::vector<AnyLink> by_lag((table.settings().lags + 1) * series * series);
    for (std::size_t c = 0; c < terms.size(); ++c) {
      for (std::size_t effect = 0; effect < series && is_value(terms[c]); ++effect) {
        if (is_left_out(c, effect) != 0) continue;
        const std::size_t pair = terms[c].series * series + effect;
        for (AnyLink* any : {&by_pair[pair], &by_lag[terms[c].lag * series * series + pair]})
          any->add(of_terms.probabilities[c * terms.size() + effect], is_found(c, effect) != 0);
      }
    }
    for (const AnyLink& any : by_pair) graph.probabilities.push_back(any.probability());
    for (const AnyLink& any : by_lag) graph.lag_probabilities.push_back(any.probability());
  }
  for (auto& [key, link] : links) {
    if (!graph.probabilities.empty())
      link.p_forward =
          graph.lag_probabilities[(link.lag * series + link.source) * series + link.target];
    graph.links.push_back(std::move(link));
  }
  return graph;
}

}  // namespace bnpci::detail
