// Reads series, a row for each step, and prints the links between them with their lags.
#include <bnpci/series.hpp>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "rows.hpp"

int main(int argc, char** argv) {
  try {
    if (argc != 3) throw std::invalid_argument("usage: series COLUMNS LAGS <rows");
    std::vector<double> cells;
    bnpci::SeriesOptions settings;
    settings.lags = std::stoul(argv[2]);
    settings.instant = false;  // No series acts on another within one step.
    const bnpci::LaggedTable table(read_rows(std::stoul(argv[1]), cells), settings);
    const bnpci::Graph graph = bnpci::discover(table);

    for (const bnpci::Link& link : graph.links) {
      if (link.edge)
        std::cout << link.source << " -> " << link.target << " at " << link.lag << '\n';
    }
    for (const bnpci::Arrow& driver : graph.drivers) {
      const bnpci::LaggedColumn& term = table.terms().at(driver.cause);
      using Kind = bnpci::LaggedColumn::Kind;
      if (term.kind == Kind::season || term.kind == Kind::cycle)
        std::cerr << "series " << driver.effect << " has a period of " << term.period << '\n';
    }
    std::cerr << table.series() << " series, " << table.columns().size() << " terms up to lag "
              << table.settings().lags << ", " << graph.lag_probabilities.size()
              << " probabilities\n";
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
