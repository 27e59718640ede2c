/* MUMPS as a backend: LDL' with 1 by 1 and 2 by 2 pivots, or LU for an unsymmetric matrix. */

#include "backend.h"

#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* The least ratio of a pivot to its column. A quasi-definite matrix has factors in any order, so
 * it gets one below the usual regularization, and few pivots are delayed. Any other gets MUMPS's
 * own default. */
#define DEFINITE_THRESHOLD 1e-10
#define INDEFINITE_THRESHOLD 1e-2

/* The workspace beyond the analysis's estimate, in percent. It doubles whenever it runs out. */
#define FIRST_MARGIN 50
#define GREATEST_MARGIN 10000000

/* Dense kernels do about this many multiply-adds in the time that a sparse loop does one. */
#define DENSE_SPEED 4

enum { UNSYMMETRIC = 0, SYMMETRIC = 2 };
enum { AMD = 0, AMF = 2, SCOTCH = 3, QAMD = 6 };
enum { STANDARD_OUTPUT = 6 };

typedef struct {
    int ordering;
    double pivot_threshold; /* Negative if it follows from the class. */
    int max_megabytes;      /* Zero for no limit. */
    bool logs;
    bool has_begun;
    DMUMPS_STRUC_C mumps;
} backend;

/* MUMPS keeps state in Fortran modules, so even separate instances must take turns. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

void run_own_share(DMUMPS_STRUC_C *mumps) {
    dmumps_c(mumps);
    if (mumps->job == JOB_BEGIN)
        mumps->ICNTL(1) = mumps->ICNTL(2) = mumps->ICNTL(3) = mumps->ICNTL(4) = 0;
}

/* Returns MUMPS's status, which is negative for an error. */
static int run(DMUMPS_STRUC_C *mumps, int job) {
    mumps->job = job;
    pthread_mutex_lock(&turn);
    run_job(mumps);
    pthread_mutex_unlock(&turn);
    return mumps->INFOG(1);
}

static bool lacks_workspace(int code) {
    return code == -8 || code == -9 || code == -11 || code == -14 || code == -17 || code == -20;
}

/* Runs a factorization or a solve, again and again while more workspace may help. */
static int run_with_room(DMUMPS_STRUC_C *mumps, int job) {
    while (lacks_workspace(run(mumps, job)) && mumps->ICNTL(14) < GREATEST_MARGIN) {
        mumps->ICNTL(14) *= 2;
        if (job == JOB_SOLVE && run_with_room(mumps, JOB_FACTOR) < 0) break;
    }
    return mumps->INFOG(1);
}

static karush_status outcome(const DMUMPS_STRUC_C *mumps, karush_error *error) {
    int code = mumps->INFOG(1);
    if (code >= 0) return KARUSH_OK;
    if (code == -6 || code == -10) return KARUSH_BREAKDOWN;
    const char *cause = "see the error codes in its manual";
    if (code == -5 || code == -7 || code == -13) cause = "it could not allocate memory";
    if (code == -19 || lacks_workspace(code))
        cause = mumps->ICNTL(23) ? "it needs more than max_megabytes" : "its workspace ran out";
    return karush_fail(error, "MUMPS stopped with INFOG(1) = %d and INFOG(2) = %d: %s", code,
                       (int)mumps->INFOG(2), cause);
}

static void forget_matrix(backend *self) {
    MUMPS_INT *rows = self->mumps.irn, *columns = self->mumps.jcn;
    if (self->has_begun) run(&self->mumps, JOB_END);
    free(rows);
    free(columns);
    memset(&self->mumps, 0, sizeof self->mumps);
    self->has_begun = false;
}

karush_status backend_create(const void *data, void **self, karush_error *error) {
    (void)data;
    backend *created = calloc(1, sizeof *created);
    if (!created) return karush_fail(error, "out of memory");
    created->ordering = QAMD;
    created->pivot_threshold = -1;
    *self = created;
    return KARUSH_OK;
}

void backend_destroy(void *self) {
    forget_matrix(self);
    free(self);
}

karush_status backend_configure(void *object, karush_option *option, karush_error *error) {
    backend *self = object;
    const char *name = option->name, *value = option->value;
    char *end;
    double number = strtod(value, &end);
    if (*end || end == value) number = NAN;

    if (!strcmp(name, "ordering")) {
        if (!strcmp(value, "amd")) self->ordering = AMD;
        else if (!strcmp(value, "amf")) self->ordering = AMF;
        else if (!strcmp(value, "qamd")) self->ordering = QAMD;
        else if (!strcmp(value, "scotch")) self->ordering = SCOTCH;
        else return karush_fail(error, "it must be amd, amf, qamd or scotch");
    } else if (!strcmp(name, "pivot_threshold")) {
        if (!(number >= 0 && number <= 0.5)) return karush_fail(error, "it must be from 0 to 0.5");
        self->pivot_threshold = number;
    } else if (!strcmp(name, "max_megabytes")) {
        if (!(number >= 1 && number <= INT_MAX)) return karush_fail(error, "it must be at least 1");
        self->max_megabytes = (int)number;
    } else if (!strcmp(name, "log")) {
        if (strcmp(value, "true") && strcmp(value, "false"))
            return karush_fail(error, "it must be true or false");
        self->logs = !strcmp(value, "true");
    } else {
        return karush_fail(error,
                           "its options are ordering, pivot_threshold, max_megabytes and log");
    }
    return KARUSH_OK;
}

static void set_controls(backend *self, int32_t matrix_class) {
    DMUMPS_STRUC_C *mumps = &self->mumps;
    if (self->logs) {
        mumps->ICNTL(1) = mumps->ICNTL(3) = STANDARD_OUTPUT;
        mumps->ICNTL(4) = 2;
    }
    mumps->ICNTL(6) = 0;  /* No matching, and */
    mumps->ICNTL(12) = 1; /* no ordering by values, since the analysis has none. */
    mumps->ICNTL(7) = self->ordering;
    mumps->ICNTL(8) = 7;  /* Scale at each factorization. */
    mumps->ICNTL(13) = 1; /* ScaLAPACK would leave the last front out of the inertia. */
    mumps->ICNTL(14) = FIRST_MARGIN;
    mumps->ICNTL(23) = self->max_megabytes;
    double usual = matrix_class <= KARUSH_QUASI_DEFINITE ? DEFINITE_THRESHOLD : INDEFINITE_THRESHOLD;
    mumps->CNTL(1) = self->pivot_threshold >= 0 ? self->pivot_threshold : usual;
}

karush_status backend_analyse(void *object, const karush_system *system, karush_analysis *analysis,
                              karush_error *error) {
    backend *self = object;
    DMUMPS_STRUC_C *mumps = &self->mumps;
    const karush_matrix *matrix = system->matrix;
    size_t order = matrix->row_count, count = matrix->starts[order];
    forget_matrix(self);
    if (order == 0) return KARUSH_OK;
    if (order > INT_MAX) return karush_fail(error, "MUMPS cannot index %zu rows", order);

    mumps->par = 1; /* This process takes its share of the work. */
    mumps->sym = system->matrix_class == KARUSH_GENERAL ? UNSYMMETRIC : SYMMETRIC;
    if (run(mumps, JOB_BEGIN) < 0) return outcome(mumps, error);
    self->has_begun = true;
    set_controls(self, system->matrix_class);

    mumps->n = (MUMPS_INT)order;
    mumps->nnz = (MUMPS_INT8)count;
    mumps->irn = malloc(count * sizeof *mumps->irn);
    mumps->jcn = malloc(count * sizeof *mumps->jcn);
    if (!mumps->irn || !mumps->jcn) return karush_fail(error, "out of memory");
    for (size_t column = 0; column < order; column++) {
        for (size_t entry = matrix->starts[column]; entry < matrix->starts[column + 1]; entry++) {
            mumps->irn[entry] = (MUMPS_INT)matrix->rows[entry] + 1;
            mumps->jcn[entry] = (MUMPS_INT)column + 1;
        }
    }
    if (run(mumps, JOB_ANALYSE) < 0) return outcome(mumps, error);

    /* A negative count is in millions. */
    double entries = mumps->INFOG(20) < 0 ? -1e6 * mumps->INFOG(20) : mumps->INFOG(20);
    analysis->factor_entries = (size_t)entries;
    analysis->solve_work = mumps->sym == SYMMETRIC ? 2 * entries : entries;
    analysis->factor_work = analysis->solve_work + mumps->RINFOG(1) / 2 / DENSE_SPEED;
    return KARUSH_OK;
}

karush_status backend_factor(void *object, const karush_system *system,
                             karush_factorization *factorization, karush_error *error) {
    DMUMPS_STRUC_C *mumps = &((backend *)object)->mumps;
    const karush_matrix *matrix = system->matrix;
    if (matrix->row_count == 0) return KARUSH_OK;
    /* MUMPS's pivot search is not written for NaN. */
    for (MUMPS_INT8 entry = 0; entry < mumps->nnz; entry++)
        if (!isfinite(matrix->values[entry])) return KARUSH_BREAKDOWN;

    mumps->a = (double *)matrix->values; /* It is only read. */
    if (run_with_room(mumps, JOB_FACTOR) >= 0 && mumps->sym == SYMMETRIC) {
        factorization->negative = (size_t)mumps->INFOG(12);
        factorization->positive = matrix->row_count - factorization->negative;
    }
    mumps->a = NULL;
    return outcome(mumps, error);
}

karush_status backend_solve(void *object, const karush_system *system, karush_solve *solve,
                            karush_error *error) {
    DMUMPS_STRUC_C *mumps = &((backend *)object)->mumps;
    if (system->matrix->row_count == 0) return KARUSH_OK;
    mumps->a = (double *)system->matrix->values; /* In case it must factor with more room. */
    mumps->rhs = solve->vector;
    run_with_room(mumps, JOB_SOLVE);
    mumps->a = mumps->rhs = NULL;
    return outcome(mumps, error);
}
