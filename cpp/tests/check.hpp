// The little that the tests need of a framework.
#pragma once

#include <cmath>
#include <random>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

inline void expect(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("failed: " + what);
}

inline void expect_near(double value, double expected, double tolerance, const char* what) {
  if (std::abs(value - expected) <= tolerance) return;
  expect(false, what + (" is " + std::to_string(value) + ", not " + std::to_string(expected)));
}

inline std::vector<double> normal_values(std::size_t n, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> noise;
  std::vector<double> values(n);
  for (double& value : values) value = noise(random);
  return values;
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

struct Test {
  /// Adds the test to those that the program can run.
  Test(const char* called, void (*body)()) noexcept
      : name(called), run(body), next(std::exchange(first(), this)) {}

  static const Test*& first() noexcept {
    static const Test* test = nullptr;
    return test;
  }

  const char* name;
  void (*run)();
  const Test* next;
};

/// Defines a test. CMake finds it by this word at the start of a line.
#define TEST(name)                             \
  void test_##name();                          \
  const Test entry_##name(#name, test_##name); \
  void test_##name()
