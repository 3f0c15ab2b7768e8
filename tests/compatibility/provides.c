/* An extension that imports only if bnpci_provides() tells the truth, and appended functions
 * are where the header says. */
#include <Python.h>

#include "bnpci/capi.h"

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "provides"};

static int joint_test_works(void) {
  const double first[] = {0, 0, 1, 1}, second[] = {0, 1, 0, 1}, parity[] = {0, 1, 1, 0};
  const double times[] = {30, 40, 50, 60};
  const bnpci_column x[] = {{first, 1, 0}, {second, 1, 0}}, y = {parity, 1, 0};
  const bnpci_column counts = {times, 1, 0};
  const bnpci_sampling sampling = {&counts, NULL, 0};
  const bnpci_options options = bnpci_default_options();
  bnpci_result result;
  double rows = 0;
  return bnpci_joint_test(4, x, 2, &y, 1, NULL, 0, &sampling, &options, &result, &rows) ==
             BNPCI_OK &&
         rows == 180 && result.log_bf10 > 20;
}

static int effect_test_works(void) {
  const double arm[] = {0, 0, 1, 1}, ill[] = {0, 1, 0, 1}, people[] = {900, 100, 975, 25};
  const bnpci_column x = {arm, 1, 0}, y = {ill, 1, 0}, counts = {people, 1, 0};
  const bnpci_sampling sampling = {&counts, NULL, 0};
  bnpci_result result;
  bnpci_effect effect;
  return bnpci_effect_test(4, &x, 1, &y, 1, NULL, 0, &sampling, NULL, &result, NULL, &effect) ==
             BNPCI_OK &&
         effect.contrast.kind == BNPCI_RISK_RATIO && effect.contrast.estimate.value > 0.2499 &&
         effect.contrast.estimate.value < 0.2501 && effect.correlation.high < 0;
}

PyMODINIT_FUNC PyInit_provides(void) {
  if (bnpci_import() != 0) return NULL;
  if (bnpci_provides("bnpci_joint_test") && !joint_test_works()) {
    return PyErr_Format(PyExc_ImportError, "bnpci_joint_test is wrong");
  }
  if (bnpci_provides("bnpci_effect_test") && !effect_test_works()) {
    return PyErr_Format(PyExc_ImportError, "bnpci_effect_test is wrong");
  }
  if (bnpci_provides("bnpci_ci_test") && !bnpci_provides("bnpci_of_a_later_release")) {
    return PyModule_Create(&definition);
  }
  return PyErr_Format(PyExc_ImportError, "bnpci_provides is wrong");
}
