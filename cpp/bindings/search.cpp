// The search over causal orders.
#include <algorithm>
#include <cmath>
#include <optional>

#include "bnpci/discover.hpp"
#include "shared.hpp"

namespace bnpci::bindings {
namespace {

using namespace pybind11::literals;
using Pair = std::pair<std::size_t, std::size_t>;

/// A record of a NumPy array.
struct LinkRecord {
  std::int64_t source;
  std::int64_t target;
  bool edge;
  bool directed;
  double p_forward;
  double p_backward;
};

Result result_of(const Outcome& outcome, double prior) {
  Result result;
  result.log_bf10 = outcome.log_bf10;
  result.p_dependent = posterior(outcome.log_bf10, prior);
  result.n = static_cast<std::size_t>(outcome.n);
  result.n_effective = outcome.n_effective;
  result.cautions = static_cast<unsigned>(outcome.cautions);
  result.absorbed = outcome.absorbed;
  const auto& e = outcome.effect;
  if (std::isnan(e[0])) return result;
  result.effect = Effect{{e[0], e[1], e[2]}, std::nullopt};
  if (!std::isnan(e[3])) result.effect->correlation = {e[3], e[4], e[5]};
  return result;
}

std::vector<Arrow> arrows(const std::vector<Pair>& pairs) {
  std::vector<Arrow> found;
  found.reserve(pairs.size());
  for (const auto& [cause, effect] : pairs) found.push_back({cause, effect});
  return found;
}

/// `graph` always holds the best so far, also after an exception.
void search_into(Graph& graph, const PyColumns& columns, const HeldOptions& held,
                 const std::vector<Pair>& required, const std::vector<Pair>& forbidden,
                 std::vector<std::vector<std::size_t>> tiers, std::optional<std::size_t> max_given,
                 double threshold, bool bounded, const py::function& run_tests,
                 const py::object& progress) {
  const std::vector<Column> table = views(columns);
  SearchOptions search{arrows(required),
                       arrows(forbidden),
                       std::move(tiers),
                       max_given,
                       threshold,
                       bounded,
                       {},
                       [&](const Graph& so_far) { graph = so_far; }};
  interruptibly(held.options, progress, [&](const Options& options, const auto& with_gil) {
    search.run_tests = [&](const std::vector<Query>& queries) {
      std::vector<Result> results;
      with_gil([&] {
        py::list listed;
        for (const Query& query : queries)
          listed.append(py::make_tuple(query.x, query.y, py::tuple(py::cast(query.z))));
        const py::array_t<Outcome> outcomes = run_tests(listed);
        for (py::ssize_t i = 0; i < outcomes.size(); ++i)
          results.push_back(result_of(outcomes.at(i), options.prior));
      });
      return results;
    };
    graph = discover(table, search, options);
  });
}

py::array_t<LinkRecord> links_of(const Graph& graph) {
  py::array_t<LinkRecord> records(static_cast<py::ssize_t>(graph.links.size()));
  std::transform(graph.links.begin(), graph.links.end(), records.mutable_data(),
                 [](const Link& link) {
                   return LinkRecord{static_cast<std::int64_t>(link.source),
                                     static_cast<std::int64_t>(link.target),
                                     link.edge,
                                     link.directed,
                                     link.p_forward,
                                     link.p_backward};
                 });
  return records;
}

py::list tests_of(const Graph& graph) {
  py::list tests;
  for (const Link& link : graph.links) {
    if (!link.test) continue;
    const Result& test = *link.test;
    tests.append(py::make_tuple(link.source, link.target, link.given, test.log_bf10, test.n,
                                test.n_effective, test.cautions, outcome_of(test).effect));
  }
  return tests;
}

}  // namespace

void bind_search(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(LinkRecord, source, target, edge, directed, p_forward, p_backward);
  py::class_<Graph>(module, "Graph")
      .def(py::init())
      .def_readonly("order", &Graph::order)
      .def_readonly("n_tests", &Graph::n_tests)
      .def_readonly("capped", &Graph::capped)
      .def_readonly("exhausted", &Graph::exhausted)
      .def("links", links_of)
      .def("tests", tests_of)
      .def("search", search_into, "columns"_a, "options"_a, "required"_a, "forbidden"_a, "tiers"_a,
           "max_given"_a, "threshold"_a, "bounded"_a, "run_tests"_a, "progress"_a);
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
