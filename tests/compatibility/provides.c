/* An extension that imports only if bnpci_provides() tells the truth. */
#include <Python.h>

#include "bnpci/capi.h"

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "provides"};

PyMODINIT_FUNC PyInit_provides(void) {
  if (bnpci_import() != 0) return NULL;
  if (bnpci_provides("bnpci_ci_test") && !bnpci_provides("bnpci_of_a_later_release")) {
    return PyModule_Create(&definition);
  }
  return PyErr_Format(PyExc_ImportError, "bnpci_provides is wrong");
}
