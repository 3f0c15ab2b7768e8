// The search for a Markov blanket.
#include "bnpci/blanket.hpp"

#include <utility>

#include "shared.hpp"

namespace bnpci::bindings {
namespace {

using namespace pybind11::literals;

/// `blanket` always holds the best so far, also after an exception.
void select_into(Blanket& blanket, const PyColumns& columns, const HeldOptions& held,
                 std::size_t target, std::vector<std::size_t> given, const py::function& run_tests,
                 const py::object& progress) {
  const std::vector<Column> table = views(columns);
  BlanketOptions search{std::move(given), {}, [&](const Blanket& so_far) { blanket = so_far; }};
  interruptibly(held.options, progress, [&](const Options& options, const auto& with_gil) {
    search.run_tests = tests_in_python(run_tests, options.prior, with_gil);
    blanket = markov_blanket(table, target, search, options);
  });
}

py::list members_of(const Blanket& blanket) {
  py::list members;
  for (const BlanketMember& member : blanket.members) {
    const Result test = member.test.value_or(Result());
    members.append(py::make_tuple(member.column, member.stand_ins, test.log_bf10, test.n,
                                  test.n_effective, test.cautions, outcome_of(test).effect));
  }
  return members;
}

}  // namespace

void bind_blanket(py::module_& module) {
  py::class_<Blanket>(module, "Blanket")
      .def(py::init())
      .def_readonly("leaks", &Blanket::leaks)
      .def_readonly("n_tests", &Blanket::n_tests)
      .def_readonly("capped", &Blanket::capped)
      .def("members", members_of)
      .def("search", select_into, "columns"_a, "options"_a, "target"_a, "given"_a, "run_tests"_a,
           "progress"_a);
}

}  // namespace bnpci::bindings
