/* The test as a C function of the installed Python package, for Cython and C extensions. There is
 * nothing to link: call bnpci_import() once with the GIL held, then bnpci_ci_test() from any
 * thread, with or without it. Include Python.h first.
 *
 * These structs are fixed. Later releases only append functions to bnpci_api. An extension may
 * meet an older bnpci than its header: ask bnpci_provides() before calling an appended function. */
#ifndef BNPCI_CAPI_H
#define BNPCI_CAPI_H

#include <stddef.h>
#include <string.h>

#define BNPCI_CAPSULE_NAME "bnpci._core.c_api"
#define BNPCI_NAMES_CAPSULE_NAME "bnpci._core.c_api_names"

enum { BNPCI_ADAPTIVE = 0, BNPCI_TEYMUR_FILIPPI = 1 };
enum { BNPCI_OK = 0, BNPCI_INVALID = 1, BNPCI_NO_MEMORY = 2, BNPCI_FAILED = 3 };

typedef struct bnpci_column {
  const double* values;
  ptrdiff_t stride; /* between rows, in doubles */
  int categorical;
} bnpci_column;

typedef struct bnpci_options {
  int method;
  double prior;
  int omit_missing;
  int threads;
  /* For BNPCI_TEYMUR_FILIPPI only. */
  double c; /* 0 chooses it from the data */
  double marginal_scale;
  double rho;
  int depth; /* -1 for the default */
  int z_depth;
  int gaussian_partition;
} bnpci_options;

typedef struct bnpci_result {
  double log_bf10;
  double p_dependent;
  double p_independent;
  size_t n;
  size_t n_dropped;
  unsigned cautions; /* the bits of bnpci::Caution */
  char error[256];   /* why the call failed, or empty */
} bnpci_result;

/* Each pointer may be NULL. See bnpci::Sampling. */
typedef struct bnpci_sampling {
  const bnpci_column* counts;
  const bnpci_column* clusters;
  int serial;
} bnpci_sampling;

/* With its 95% interval. All three are NaN where the columns have no such measure. */
typedef struct bnpci_estimate {
  double value;
  double low;
  double high;
} bnpci_estimate;

enum { BNPCI_NO_CONTRAST = 0, BNPCI_DIFFERENCE = 1, BNPCI_RISK_RATIO = 2, BNPCI_SLOPE = 3 };

/* See bnpci::Contrast. */
typedef struct bnpci_contrast {
  int kind;
  int y_is_exposure;
  bnpci_estimate estimate;
  double unadjusted;
  double levels[2];
  double means[2];
  double event;
  double overlap;
} bnpci_contrast;

/* See bnpci::Effect. */
typedef struct bnpci_effect {
  bnpci_estimate strength;
  bnpci_estimate correlation;
  bnpci_estimate balanced_strength;
  bnpci_contrast contrast;
} bnpci_effect;

typedef struct bnpci_api {
  bnpci_options (*default_options)(void);
  int (*ci_test)(size_t n, bnpci_column x, bnpci_column y, const bnpci_column* z, size_t z_columns,
                 const bnpci_options* options, bnpci_result* result);
  int (*joint_test)(size_t n, const bnpci_column* x, size_t x_columns, const bnpci_column* y,
                    size_t y_columns, const bnpci_column* z, size_t z_columns,
                    const bnpci_sampling* sampling, const bnpci_options* options,
                    bnpci_result* result, double* n_effective);
  int (*effect_test)(size_t n, const bnpci_column* x, size_t x_columns, const bnpci_column* y,
                     size_t y_columns, const bnpci_column* z, size_t z_columns,
                     const bnpci_sampling* sampling, const bnpci_options* options,
                     bnpci_result* result, double* n_effective, bnpci_effect* effect);
} bnpci_api;

#ifndef BNPCI_PROVIDES_CAPI

static const bnpci_api* bnpci_imported_api = NULL;
static const char* const* bnpci_imported_names = NULL;

/* Returns 0, or -1 with a Python exception set. Each source file needs its own call. */
static inline int bnpci_import(void) {
  static const char* const first_names[] = {"bnpci_default_options", "bnpci_ci_test", NULL};
  bnpci_imported_api = (const bnpci_api*)PyCapsule_Import(BNPCI_CAPSULE_NAME, 0);
  if (!bnpci_imported_api) return -1;
  bnpci_imported_names = (const char* const*)PyCapsule_Import(BNPCI_NAMES_CAPSULE_NAME, 0);
  if (!bnpci_imported_names) { /* Version 0.1.0 has no list. */
    PyErr_Clear();
    bnpci_imported_names = first_names;
  }
  return 0;
}

/* Whether the installed bnpci has a function of this header, such as "bnpci_ci_test". */
static inline int bnpci_provides(const char* function) {
  const char* const* name = bnpci_imported_names;
  while (name && *name && strcmp(*name, function) != 0) ++name;
  return name && *name;
}

static inline bnpci_options bnpci_default_options(void) {
  return bnpci_imported_api->default_options();
}

/* Returns BNPCI_OK or fills result->error. `options` may be NULL, and so may z with no columns. */
static inline int bnpci_ci_test(size_t n, bnpci_column x, bnpci_column y, const bnpci_column* z,
                                size_t z_columns, const bnpci_options* options,
                                bnpci_result* result) {
  return bnpci_imported_api->ci_test(n, x, y, z, z_columns, options, result);
}

/* The same for x and y of one column or several, and for rows that are not independent draws.
 * `sampling` and `n_effective` may be NULL. Version 0.1.0 does not provide it. */
static inline int bnpci_joint_test(size_t n, const bnpci_column* x, size_t x_columns,
                                   const bnpci_column* y, size_t y_columns, const bnpci_column* z,
                                   size_t z_columns, const bnpci_sampling* sampling,
                                   const bnpci_options* options, bnpci_result* result,
                                   double* n_effective) {
  return bnpci_imported_api->joint_test(n, x, x_columns, y, y_columns, z, z_columns, sampling,
                                        options, result, n_effective);
}

/* The same, with the effect. Versions before 0.3.0 do not provide it. */
static inline int bnpci_effect_test(size_t n, const bnpci_column* x, size_t x_columns,
                                    const bnpci_column* y, size_t y_columns, const bnpci_column* z,
                                    size_t z_columns, const bnpci_sampling* sampling,
                                    const bnpci_options* options, bnpci_result* result,
                                    double* n_effective, bnpci_effect* effect) {
  return bnpci_imported_api->effect_test(n, x, x_columns, y, y_columns, z, z_columns, sampling,
                                         options, result, n_effective, effect);
}

#endif
#endif
