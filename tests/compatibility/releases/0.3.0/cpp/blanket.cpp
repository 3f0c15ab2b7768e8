// Reads rows of numbers, and prints the columns that carry all that they say about a target.
#include <bnpci/blanket.hpp>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "rows.hpp"

int main(int argc, char** argv) {
  try {
    if (argc < 3) throw std::invalid_argument("usage: blanket COLUMNS TARGET [GIVEN ...] <rows");
    std::vector<double> cells;
    const std::vector<bnpci::Column> table = read_rows(std::stoul(argv[1]), cells);

    bnpci::BlanketOptions search;
    for (int i = 3; i < argc; ++i) search.given.push_back(std::stoul(argv[i]));
    search.run_tests = [&](const std::vector<bnpci::Query>& queries) {
      return bnpci::ci_tests(table, queries);  // This is the default. They could run elsewhere.
    };
    search.on_blanket = [](const bnpci::Blanket& so_far) {
      std::cerr << so_far.members.size() << " so far\n";
    };
    const bnpci::Blanket blanket = bnpci::markov_blanket(table, std::stoul(argv[2]), search);

    for (const bnpci::BlanketMember& member : blanket.members) {
      std::cout << member.column << '\n';
      if (!member.test) continue;
      std::cerr << "  log BF10 = " << member.test->log_bf10 << ", " << member.stand_ins.size()
                << " stand-ins\n";
    }
    std::cerr << blanket.n_tests << " tests, " << blanket.leaks.size() << " leaks"
              << (blanket.capped ? ", capped\n" : "\n");
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
