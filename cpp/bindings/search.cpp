// The search over causal orders.
#include <algorithm>
#include <optional>

#include "bnpci/discover.hpp"
#include "search/imputation.hpp"
#include "search/knowledge.hpp"
#include "search/score/local_score.hpp"
#include "series/lagged_search.hpp"
#include "shared.hpp"

namespace bnpci::bindings {
namespace {

using namespace pybind11::literals;
using Pair = std::pair<std::size_t, std::size_t>;

std::vector<Arrow> arrows(const std::vector<Pair>& pairs) {
  std::vector<Arrow> found;
  found.reserve(pairs.size());
  for (const auto& [cause, effect] : pairs) found.push_back({cause, effect});
  return found;
}

std::vector<Pair> pairs_of(const std::vector<Arrow>& arrows) {
  std::vector<Pair> pairs;
  pairs.reserve(arrows.size());
  for (const auto& [cause, effect] : arrows) pairs.emplace_back(cause, effect);
  return pairs;
}

/// Knowledge by position, as the caller gave it and as validated.
struct HeldKnowledge {
  [[nodiscard]] std::size_t within(std::size_t column) const {
    if (column >= size) throw py::index_error("no such column");
    return column;
  }

  std::size_t size = 0;
  SearchOptions options;
  detail::Knowledge checked;
};

HeldKnowledge make_knowledge(const std::vector<std::string>& names,
                             const std::vector<Pair>& required, const std::vector<Pair>& forbidden,
                             std::vector<std::vector<std::size_t>> tiers,
                             std::vector<std::size_t> exogenous, bool lagged) {
  const Options defaults;
  const detail::Context context(defaults);
  SearchOptions options;
  options.required = arrows(required);
  options.forbidden = arrows(forbidden);
  options.tiers = std::move(tiers);
  options.exogenous = std::move(exogenous);
  const auto name = [&](std::size_t position) { return names[position]; };
  return {names.size(), options,
          lagged ? detail::knowledge_of_series(options, names.size(), name)
                 : detail::Knowledge(options, detail::first_columns(names.size()), name)};
}

/// The options with each column at its place in `order`.
SearchOptions reordered(SearchOptions options, const detail::Columns& order) {
  const detail::Columns place = detail::places_in(order);
  for (auto* pairs : {&options.required, &options.forbidden}) {
    for (Arrow& arrow : *pairs) arrow = {place.at(arrow.cause), place.at(arrow.effect)};
  }
  for (auto& tier : options.tiers) {
    for (std::size_t& column : tier) column = place.at(column);
  }
  for (std::size_t& column : options.exogenous) column = place.at(column);
  return options;
}

/// `data` is columns or a lagged table. `graph` always holds the best so far, also after an
/// exception. `order` has the knowledge's position for each of the columns.
void search_into(Graph& graph, const py::object& data, const HeldOptions& held,
                 const HeldKnowledge& knowledge, const detail::Columns& order,
                 std::optional<std::size_t> max_given, double threshold, bool bounded,
                 bool all_rows, bool hidden, const py::function& run_tests,
                 const py::object& progress) {
  const auto* lagged =
      py::isinstance<LaggedTable>(data) ? &data.cast<const LaggedTable&>() : nullptr;
  const PyColumns columns = lagged == nullptr ? data.cast<PyColumns>() : PyColumns();
  const std::vector<Column> table = views(columns);
  SearchOptions search = reordered(knowledge.options, order);
  search.max_given = max_given;
  search.threshold = threshold;
  search.bounded = bounded;
  search.all_rows = all_rows;
  search.hidden = hidden;
  search.sparse = true;
  search.on_graph = [&](const Graph& so_far) { graph = so_far; };
  interruptibly(held.options, progress, [&](const Options& options, const auto& with_gil) {
    search.run_tests = tests_in_python(run_tests, options.prior, with_gil);
    graph =
        lagged == nullptr ? discover(table, search, options) : discover(*lagged, search, options);
  });
}

py::array_t<double> as_array(const std::vector<double>& values) {
  return py::array_t<double>(static_cast<py::ssize_t>(values.size()), values.data());
}

py::list edges_of(const Graph& graph) {
  const auto symbol = [](Mark mark) {
    return mark == Mark::tail ? "-" : mark == Mark::head ? ">" : "o";
  };
  py::list edges;
  for (const Link& link : graph.links) {
    if (link.edge)
      edges.append(py::make_tuple(link.source, link.target, link.lag,
                                  py::make_tuple(symbol(link.at_source), symbol(link.at_target))));
  }
  return edges;
}

/// For each child and its parents: the score by least squares, and by the likelihood.
std::vector<std::pair<double, double>> local_scores(
    const PyColumns& columns, const HeldOptions& held,
    const std::vector<std::pair<std::size_t, detail::Columns>>& families) {
  const detail::Context context(held.options);
  const detail::CanonicalTable table = detail::complete_table(views(columns), held.options);
  const detail::LocalScore local(table.rows, table, 0);
  const detail::Columns place = detail::places_in(table.positions);
  std::vector<std::pair<double, double>> scores;
  for (const auto& [position, given] : families) {
    const std::size_t child = place.at(position);
    detail::Columns parents;
    for (const std::size_t parent : given) parents = detail::with(parents, place.at(parent));
    const detail::AdditiveFit fit = local.fit(child, parents);
    scores.emplace_back(fit.score(), local.log_posterior(child, parents, fit));
  }
  return scores;
}

py::list tests_of(const Graph& graph) {
  py::list tests;
  for (const Link& link : graph.links) {
    if (!link.test) continue;
    const Result& test = *link.test;
    tests.append(py::make_tuple(link.source, link.target, link.lag, link.given, test.log_bf10,
                                test.n, test.n_effective, test.cautions, outcome_of(test).effect));
  }
  return tests;
}

}  // namespace

void bind_search(py::module_& module) {
  py::class_<HeldKnowledge>(module, "Knowledge")
      .def(py::init(&make_knowledge), "names"_a, "required"_a, "forbidden"_a, "tiers"_a,
           "exogenous"_a, "lagged"_a)
      .def(
          "allows",
          [](const HeldKnowledge& held, std::size_t cause, std::size_t effect) {
            return held.checked.allows(held.within(cause), held.within(effect));
          },
          "cause"_a, "effect"_a)
      .def(
          "precedes",
          [](const HeldKnowledge& held, std::size_t a, std::size_t b) {
            return held.checked.precedes(held.within(a), held.within(b));
          },
          "a"_a, "b"_a)
      .def(
          "requires",
          [](const HeldKnowledge& held, std::size_t a, std::size_t b) {
            return detail::contains(held.checked.required(held.within(a)), b) ||
                   detail::contains(held.checked.required(held.within(b)), a);
          },
          "a"_a, "b"_a);
  py::class_<Graph>(module, "Graph")
      .def(py::init())
      .def_readonly("order", &Graph::order)
      .def_readonly("n_tests", &Graph::n_tests)
      .def_readonly("p_model", &Graph::p_model)
      .def_readonly("capped", &Graph::capped)
      .def_readonly("exhausted", &Graph::exhausted)
      .def("probabilities", [](const Graph& graph) { return as_array(graph.probabilities); })
      .def("hidden_probabilities",
           [](const Graph& graph) { return as_array(graph.hidden_probabilities); })
      .def("lag_probabilities",
           [](const Graph& graph) { return as_array(graph.lag_probabilities); })
      .def("suspect", [](const Graph& graph) { return pairs_of(graph.suspect); })
      .def("drivers", [](const Graph& graph) { return pairs_of(graph.drivers); })
      .def("edges", edges_of)
      .def("tests", tests_of)
      .def("search", search_into, "data"_a, "options"_a, "knowledge"_a, "order"_a, "max_given"_a,
           "threshold"_a, "bounded"_a, "all_rows"_a, "hidden"_a, "run_tests"_a, "progress"_a);
  module.def("local_scores", local_scores, "columns"_a, "options"_a, "families"_a);
  module.def(
      "has_power",
      [](const py::array_t<Outcome>& given, const py::array_t<Outcome>& alone) {
        py::array_t<bool> found(given.size());
        for (py::ssize_t i = 0; i < given.size(); ++i)
          found.mutable_at(i) = has_power(result_of(given.at(i), 0.5), result_of(alone.at(i), 0.5));
        return found;
      },
      "given"_a, "alone"_a);
}

}  // namespace bnpci::bindings
