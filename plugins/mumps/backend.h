/* The MUMPS backend, which the sequential and the MPI plugin share. They differ in run_job. */

#ifndef KARUSH_MUMPS_BACKEND_H
#define KARUSH_MUMPS_BACKEND_H

#include <dmumps_c.h>

#include "karush_plugin.h"

/* MUMPS's manual counts from one. */
#define ICNTL(i) icntl[(i) - 1]
#define CNTL(i) cntl[(i) - 1]
#define INFOG(i) infog[(i) - 1]
#define RINFOG(i) rinfog[(i) - 1]

enum { JOB_END = -2, JOB_BEGIN = -1, JOB_ANALYSE = 1, JOB_FACTOR = 2, JOB_SOLVE = 3 };

/* Has every process run mumps->job. Each plugin defines this, and gets one call at a time. */
void run_job(DMUMPS_STRUC_C *mumps);

/* Runs mumps->job in this process, and keeps a new instance from printing. */
void run_own_share(DMUMPS_STRUC_C *mumps);

karush_status backend_create(const void *data, void **self, karush_error *error);
void backend_destroy(void *self);
karush_status backend_configure(void *self, karush_option *option, karush_error *error);
karush_status backend_analyse(void *self, const karush_system *system, karush_analysis *analysis,
                              karush_error *error);
karush_status backend_factor(void *self, const karush_system *system,
                             karush_factorization *factorization, karush_error *error);
karush_status backend_solve(void *self, const karush_system *system, karush_solve *solve,
                            karush_error *error);

#define BACKEND_TABLE(NAME, SUMMARY)                                                     \
    {                                                                                    \
        .size = sizeof(karush_backend), .part.name = NAME, .part.summary = SUMMARY,      \
        .part.matrix_class = KARUSH_GENERAL, .part.flags = KARUSH_TRUE_INERTIA,          \
        .part.create = backend_create, .part.destroy = backend_destroy,                  \
        .part.configure = backend_configure, .analyse = backend_analyse,                 \
        .factor = backend_factor, .solve = backend_solve,                                \
    }

#endif
