// Giving up the GIL and taking it back, in a thread that may outlive the interpreter.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <exception>
#include <thread>

namespace bnpci {

/// Before 3.14, Python ends a daemon thread that asks for the GIL at exit by unwinding its stack,
/// which aborts the process in C++ frames. This parks the thread there instead, as 3.14 does.
/// It returns what `work` throws.
template <class Work>
std::exception_ptr parked_at_exit(const Work& work) {
  struct Parking {
    ~Parking() {
      while (ending) std::this_thread::sleep_for(std::chrono::hours(1));
    }
    bool ending = true;
  } parking;
  std::exception_ptr error;
  try {
    work();
  } catch (const std::exception&) {  // The unwinding is not one.
    error = std::current_exception();
  }
  parking.ending = false;
  return error;
}

/// Runs work(with_gil) without the GIL. On this thread, with_gil(task) runs a task with it.
template <class Work>
void without_gil(const Work& work) {
  PyThreadState* state = PyEval_SaveThread();
  const auto with_gil = [&](const auto& task) {
    const std::exception_ptr error = parked_at_exit([&] {
      PyEval_RestoreThread(state);
      task();
    });
    state = PyEval_SaveThread();
    if (error) std::rethrow_exception(error);
  };
  const std::exception_ptr error = parked_at_exit([&] { work(with_gil); });
  parked_at_exit([&] { PyEval_RestoreThread(state); });
  if (error) std::rethrow_exception(error);
}

}  // namespace bnpci
