// Runs the test that the argument names.
#include <exception>
#include <iostream>
#include <string_view>

#include "check.hpp"

int main(int argc, char** argv) {
  try {
    for (const Test* test = Test::first(); test != nullptr; test = test->next) {
      if (argc < 2 || std::string_view(test->name) != argv[1]) continue;
      test->run();
      return 0;
    }
    std::cerr << "no such test\n";
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
  }
  return 1;
}
