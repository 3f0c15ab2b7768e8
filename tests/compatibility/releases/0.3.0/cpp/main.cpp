// Reads rows of "x y z" from standard input, and prints log BF10 by each method.
#include <bnpci/bnpci.hpp>
#include <exception>
#include <iomanip>
#include <iostream>
#include <vector>

int main() {
  try {
    std::vector<double> x;
    std::vector<double> y;
    std::vector<double> z;
    for (double a = 0, b = 0, c = 0; std::cin >> a >> b >> c;) {
      x.push_back(a);
      y.push_back(b);
      z.push_back(c);
    }
    bnpci::Options published;
    published.method = bnpci::TeymurFilippi{};
    std::cout << std::setprecision(17) << bnpci::ci_test(x, y, {z}).log_bf10 << ' '
              << bnpci::ci_test(x, y, {z}, published).log_bf10 << '\n';
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
