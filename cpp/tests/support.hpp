// What several test files need beside doctest.
#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <ostream>
#include <random>
#include <string>
#include <vector>

/// Equals any number within an absolute tolerance. doctest::Approx has only a relative one.
struct Near {
  friend bool operator==(double value, const Near& range) {
    return std::abs(value - range.expected) <= range.tolerance;
  }
  friend std::ostream& operator<<(std::ostream& out, const Near& range) {
    return out << range.expected << " within " << range.tolerance;
  }

  double expected;
  double tolerance;
};

inline Near within(double expected, double tolerance) { return {expected, tolerance}; }

inline std::vector<double> normal_values(std::size_t n, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> noise;
  std::vector<double> values(n);
  for (double& value : values) value = noise(random);
  return values;
}
