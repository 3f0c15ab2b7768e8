// Reads rows of as many numbers as the argument says, and prints the edges of their causal graph.
#include <algorithm>
#include <bnpci/discover.hpp>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "rows.hpp"

int main(int argc, char** argv) {
  try {
    if (argc != 2) throw std::invalid_argument("usage: discover COLUMNS <rows");
    const std::size_t columns = std::stoul(argv[1]);
    std::vector<double> cells;
    const std::vector<bnpci::Column> table = read_rows(columns, cells);

    bnpci::SearchOptions search;
    search.required = {bnpci::Arrow{0, 2}};  // We know that column 0 causes column 2.
    search.run_tests = [&](const std::vector<bnpci::Query>& queries) {
      return bnpci::ci_tests(table, queries);  // This is the default. They could run elsewhere.
    };
    search.on_graph = [&](const bnpci::Graph& so_far) {
      if (so_far.links.size() != columns * (columns - 1) / 2 || so_far.order.size() != columns)
        throw std::logic_error("a graph has a link for every pair, and every column in its order");
    };
    const bnpci::Graph graph = bnpci::discover(table, search);

    for (const bnpci::Link& link : graph.links) {
      if (!link.edge) continue;
      const auto [low, high] = std::minmax(link.source, link.target);
      if (link.directed) {
        std::cout << link.source << " -> " << link.target << '\n';
      } else {
        std::cout << low << " -- " << high << '\n';
      }
      if (!link.test) continue;
      std::cerr << "  P(edge) = " << link.p_forward + link.p_backward << ", log BF10 given "
                << link.given.size() << " columns = " << link.test->log_bf10 << '\n';
    }
    std::cerr << graph.n_tests << " tests" << (graph.capped ? ", capped" : "")
              << (graph.exhausted ? ", stopped early\n" : "\n");
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
