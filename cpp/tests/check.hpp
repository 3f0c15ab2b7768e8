// The little that the tests need of a framework.
#pragma once

#include <initializer_list>
#include <iostream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

inline void expect(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("failed: " + what);
}

template <class Error, class Call>
void expect_error(const std::string& what, const Call& call) {
  try {
    call();
  } catch (const Error&) {
    return;
  }
  expect(false, what + " should throw");
}

/// Runs the test that the program's argument names, and returns the exit status.
inline int run_named_test(
    int argc, char** argv,
    std::initializer_list<std::pair<const char*, void (*)()>> tests) noexcept {
  try {
    for (const auto& [name, test] : tests) {
      if (argc < 2 || std::string_view(name) != argv[1]) continue;
      test();
      return 0;
    }
    std::cerr << "no such test\n";
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
  }
  return 1;
}
