// Converts arguments and releases the GIL, nothing else.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bnpci/bnpci.hpp"
#include "capi.hpp"
#include "data/checksum.hpp"
#include "data/validate.hpp"
#include "runtime/context.hpp"
#include "runtime/instructions.hpp"
#include "shared.hpp"

using namespace bnpci::bindings;
using namespace pybind11::literals;

namespace {

using PyTest = std::array<PyColumns, 3>;

/// Runs work(x, y, z, options), each with a list of columns.
template <class Work>
auto on_one_test(const PyTest& test, const HeldOptions& held, const Work& work,
                 const py::object& progress = py::none()) {
  const std::array columns{views(test[0]), views(test[1]), views(test[2])};
  decltype(work(columns[0], columns[1], columns[2], held.options)) result;
  interruptibly(held.options, progress, [&](const bnpci::Options& options, const auto&) {
    result = work(columns[0], columns[1], columns[2], options);
  });
  return result;
}

std::tuple<double, double, double> triple(const bnpci::PerModel& value) {
  return {value.x, value.y, value.xy};
}

void bind_options(py::module_& module) {
  py::class_<bnpci::TeymurFilippi>(module, "TeymurFilippi")
      .def(py::init([](std::optional<double> c, double marginal_scale, std::vector<double> rho,
                       std::optional<int> depth, std::optional<int> z_depth, bool gaussian,
                       const std::vector<std::optional<std::pair<double, double>>>& support) {
             const auto partition =
                 gaussian ? bnpci::Partition::gaussian : bnpci::Partition::uniform;
             bnpci::TeymurFilippi method{
                 c, marginal_scale, std::move(rho), depth, z_depth, partition, {}};
             for (const auto& ends : support) {
               method.support.emplace_back();
               if (ends) method.support.back() = bnpci::Support{ends->first, ends->second};
             }
             return method;
           }),
           "c"_a, "marginal_scale"_a, "rho"_a, "depth"_a, "z_depth"_a, "gaussian"_a, "support"_a);

  py::class_<HeldOptions>(module, "Options")
      .def(py::init([](const std::optional<bnpci::TeymurFilippi>& published, double prior,
                       bool omit, int threads, const std::optional<Values>& counts,
                       const std::optional<Values>& clusters, bool serial, bool effects,
                       bool contrasts, bool x_is_outcome) {
             HeldOptions held;
             const auto hold =
                 [&](const std::optional<Values>& values) -> std::optional<bnpci::Column> {
               if (!values) return std::nullopt;
               held.arrays.emplace_back(*values, false);
               return views(held.arrays).back();
             };
             if (published) held.options.method = *published;
             held.options.prior = prior;
             held.options.nan_policy = omit ? bnpci::NanPolicy::omit : bnpci::NanPolicy::raise;
             held.options.threads = threads;
             held.options.sampling = {hold(counts), hold(clusters), serial};
             held.options.effects = effects;
             held.options.contrasts = contrasts;
             held.options.x_is_outcome = x_is_outcome;
             return held;
           }),
           "published"_a, "prior"_a, "omit"_a, "threads"_a, "counts"_a = py::none(),
           "clusters"_a = py::none(), "serial"_a = false, "effects"_a = true, "contrasts"_a = true,
           "x_is_outcome"_a = false);
}

void bind_results(py::module_& module) {
  using bnpci::PublishedDetails;
  py::class_<PublishedDetails>(module, "PublishedDetails")
      .def_property_readonly("log_phi", [](const PublishedDetails& d) { return triple(d.log_phi); })
      .def_property_readonly("c", [](const PublishedDetails& d) { return triple(d.c); })
      .def_readonly("depth", &PublishedDetails::depth)
      .def_readonly("z_depth", &PublishedDetails::z_depth);

  py::class_<bnpci::Diagnostics>(module, "Diagnostics")
      .def_readonly("constant", &bnpci::Diagnostics::constant)
      .def_readonly("determined", &bnpci::Diagnostics::determined)
      .def_readonly("like_neighbours", &bnpci::Diagnostics::like_neighbours)
      .def_readonly("label_like", &bnpci::Diagnostics::label_like);

  py::class_<bnpci::Result>(module, "Result")
      .def_readonly("diagnostics", &bnpci::Result::diagnostics)
      .def_readonly("log_bf10", &bnpci::Result::log_bf10)
      .def_readonly("p_dependent", &bnpci::Result::p_dependent)
      .def_readonly("p_independent", &bnpci::Result::p_independent)
      .def_readonly("n", &bnpci::Result::n)
      .def_readonly("n_dropped", &bnpci::Result::n_dropped)
      .def_readonly("n_effective", &bnpci::Result::n_effective)
      .def_readonly("cautions", &bnpci::Result::cautions)
      .def_property_readonly("effect", [](const bnpci::Result& r) { return outcome_of(r).effect; })
      .def_property_readonly("contrast",
                             [](const bnpci::Result& r) { return outcome_of(r).contrast; })
      .def_readonly("published", &bnpci::Result::published);

  py::class_<bnpci::Region>(module, "Region")
      .def_readonly("z_column", &bnpci::Region::z_column)
      .def_readonly("low", &bnpci::Region::low)
      .def_readonly("high", &bnpci::Region::high)
      .def_readonly("n", &bnpci::Region::n)
      .def_readonly("log_bf10", &bnpci::Region::log_bf10);
}

/// Runs work(table, queries, options).
template <class Work>
auto on_many_tests(const PyColumns& columns, const std::vector<PyQuery>& tests,
                   const HeldOptions& held, const Work& work,
                   const py::object& progress = py::none()) {
  const std::vector<bnpci::Column> table = views(columns);
  std::vector<bnpci::Query> queries;
  queries.reserve(tests.size());
  for (const auto& [x, y, z] : tests) queries.push_back({x, y, z});
  decltype(work(table, queries, held.options)) results;
  interruptibly(held.options, progress, [&](const bnpci::Options& checked, const auto&) {
    results = work(table, queries, checked);
  });
  return results;
}

py::array_t<Outcome> ci_tests(const PyColumns& columns, const std::vector<PyQuery>& tests,
                              const HeldOptions& held, const py::object& progress) {
  const std::vector<bnpci::Result> results =
      on_many_tests(columns, tests, held, bnpci::ci_tests, progress);
  py::array_t<Outcome> outcomes(static_cast<py::ssize_t>(results.size()));
  std::transform(results.begin(), results.end(), outcomes.mutable_data(), outcome_of);
  return outcomes;
}

}  // namespace

PYBIND11_MODULE(_core, module, py::mod_gil_not_used()) {
  bind_options(module);
  bind_results(module);
  PYBIND11_NUMPY_DTYPE(Outcome, log_bf10, n, n_effective, cautions, absorbed, effect, contrast);
  bind_blanket(module);
  bind_network(module);
  bind_series(module);
  bind_search(module);
  bind_text(module);
  module.attr("OUTCOME") = py::dtype::of<Outcome>();
  module.attr("MAX_ROWS") = bnpci::max_rows;
  module.attr("MAX_Z_COLUMNS") = bnpci::max_z_columns;
  module.attr("MAX_CATEGORIES") = bnpci::max_categories;
  module.attr("MAX_JOINT_COLUMNS") = bnpci::max_joint_columns;
  module.attr("NEAR_COPY_CORRELATION") = bnpci::near_copy_correlation;
  module.attr("MAX_DEPTH") = bnpci::max_depth;
  module.attr("INSTRUCTIONS") = name_of(bnpci::detail::instructions());
  module.attr("c_api") = py::capsule(&bnpci::c_api, BNPCI_CAPSULE_NAME);
  module.attr("c_api_names") =
      py::capsule(static_cast<const void*>(bnpci::c_api_names.data()), BNPCI_NAMES_CAPSULE_NAME);

  module.def("posterior", py::vectorize(bnpci::posterior), "log_bf10"_a, "prior"_a);
  module.def("estimate_prior", bnpci::estimate_prior, "log_bf10"_a);
  module.def("p_negligible",
             py::vectorize([](double value, double low, double high, double p, double bound) {
               return bnpci::p_negligible({value, low, high}, p, bound);
             }),
             "strength"_a, "low"_a, "high"_a, "p_independent"_a, "bound"_a);
  module.def(
      "adjusted",
      [](const PyTest& test, const HeldOptions& held) {
        const bnpci::Adjusted found =
            on_one_test(test, held, [](const auto& x, const auto& y, const auto&... rest) {
              return bnpci::adjusted(x.at(0), y.at(0), rest...);
            });
        const auto size = static_cast<py::ssize_t>(found.x.size());
        return py::make_tuple(py::array(size, found.x.data()), py::array(size, found.y.data()));
      },
      "test"_a, "options"_a);
  module.def(
      "checksums",
      [](const PyColumns& columns) {
        std::vector<std::uint64_t> sums;
        for (const bnpci::Column& column : views(columns))
          sums.push_back(bnpci::detail::checksum(column));
        return sums;
      },
      "columns"_a);
  module.def(
      "check_counts",
      [](const Values& counts) {
        const bnpci::Options options;
        const bnpci::detail::Context context(options);
        bnpci::detail::validate_counts(views({{counts, false}})[0]);
      },
      "counts"_a);
  module.def("ci_tests", &ci_tests, "columns"_a, "queries"_a, "options"_a, "progress"_a);
  module.def(
      "diagnose",
      [](const PyColumns& columns, const std::vector<PyQuery>& tests, const HeldOptions& held) {
        return on_many_tests(columns, tests, held, bnpci::diagnose);
      },
      "columns"_a, "queries"_a, "options"_a);
  module.def(
      "ci_test",
      [](const PyTest& test, const HeldOptions& held, const py::object& progress) {
        return on_one_test(test, held, bnpci::joint_test, progress);
      },
      "test"_a, "options"_a, "progress"_a = py::none());
  module.def(
      "regions",
      [](const PyTest& test, const HeldOptions& held, std::optional<int> depth) {
        return on_one_test(test, held,
                           [&](const auto&... all) { return bnpci::joint_regions(all..., depth); });
      },
      "test"_a, "options"_a, "depth"_a);
  module.def(
      "sensitivity",
      [](const PyTest& test, const HeldOptions& held, const std::vector<double>& c,
         const std::vector<double>& rho) {
        return on_one_test(test, held,
                           [&](const auto& x, const auto& y, const auto& z, const auto& options) {
                             return bnpci::sensitivity(x.at(0), y.at(0), z, c, rho, options);
                           });
      },
      "test"_a, "options"_a, "c"_a, "rho"_a);
}
