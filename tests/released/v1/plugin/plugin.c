/* A backend and a formulation, written against the header beside this file. */

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "karush_plugin.h"

#define MOST 200

/* ---- Gauss-Jordan elimination, which keeps the inverse ---- */

typedef struct {
    double rows[MOST][2 * MOST];
    int8_t signs[MOST];
} state;

static karush_status create(const void *data, void **self, karush_error *error) {
    *self = calloc(1, sizeof(state));
    return *self ? KARUSH_OK : karush_fail(error, "no memory for %s", (const char *)data);
}

static karush_status configure(void *self, karush_option *option, karush_error *error) {
    (void)self;
    if (strcmp(option->name, "pivoting") || strcmp(option->value, "partial"))
        return karush_fail(error, "the one option is pivoting = partial");
    return KARUSH_OK;
}

static karush_status analyse(void *self, const karush_system *system, karush_analysis *analysis,
                             karush_error *error) {
    (void)self;
    size_t n = system->matrix->row_count;
    if (n > MOST) return karush_fail(error, "the order %zu is above %d", n, MOST);
    analysis->factor_entries = n * n;
    return KARUSH_OK;
}

static karush_status factor(void *self, const karush_system *system,
                            karush_factorization *factorization, karush_error *error) {
    (void)factorization, (void)error;
    double(*a)[2 * MOST] = ((state *)self)->rows;
    const karush_matrix *matrix = system->matrix;
    size_t n = matrix->row_count;
    for (size_t j = 0; j < n; j++) {
        double unit[MOST] = {0};
        unit[j] = 1;
        memset(a[j], 0, sizeof a[j]);
        matrix->transpose_multiply_add(matrix->context, 1, unit, a[j]);
        a[j][n + j] = 1;
    }
    for (size_t k = 0; k < n; k++) {
        size_t best = k;
        for (size_t i = k; i < n; i++)
            if (fabs(a[i][k]) > fabs(a[best][k])) best = i;
        double pivot = a[best][k];
        if (!isnormal(pivot)) return KARUSH_BREAKDOWN;
        for (size_t j = 0; j < 2 * n; j++) {
            double entry = a[best][j];
            a[best][j] = a[k][j];
            a[k][j] = entry / pivot;
        }
        for (size_t i = 0; i < n; i++) {
            double multiple = i == k ? 0 : a[i][k];
            for (size_t j = 0; j < 2 * n; j++) a[i][j] -= multiple * a[k][j];
        }
    }
    return KARUSH_OK;
}

static karush_status solve(void *self, const karush_system *system, karush_solve *solve,
                           karush_error *error) {
    (void)error;
    size_t n = system->matrix->row_count;
    double solution[MOST] = {0};
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) solution[i] += ((state *)self)->rows[i][n + j] * solve->vector[j];
    memcpy(solve->vector, solution, n * sizeof(double));
    return KARUSH_OK;
}

/* ---- The Newton system with the bounds eliminated ---- */

static karush_status lay_out(void *self, const karush_blocks *blocks, karush_layout *layout,
                             karush_error *error) {
    size_t n = blocks->jacobian->column_count;
    layout->order = n + blocks->jacobian->row_count;
    if (layout->order > MOST) return karush_fail(error, "the order is above %d", MOST);
    for (size_t i = 0; i < layout->order; i++) ((state *)self)->signs[i] = i < n ? -1 : 1;
    layout->signs = ((state *)self)->signs;
    return KARUSH_OK;
}

static void add(const karush_assembler *to, size_t row, size_t column, double value) {
    to->add(to->context, 1, &row, &column, &value);
}

static karush_status assemble(void *self, const karush_blocks *blocks, const karush_assembler *to,
                              karush_error *error) {
    (void)self, (void)error;
    const karush_matrix *h = blocks->hessian, *a = blocks->jacobian;
    size_t n = a->column_count;
    if (!h->starts || !a->starts) return KARUSH_NO_ENTRIES;
    for (size_t j = 0; j < n; j++) {
        add(to, j, j, -blocks->primal_shift[j]);
        for (size_t k = h->starts[j]; k < h->starts[j + 1]; k++) add(to, h->rows[k], j, -h->values[k]);
        for (size_t k = a->starts[j]; k < a->starts[j + 1]; k++) add(to, n + a->rows[k], j, a->values[k]);
    }
    for (size_t i = 0; i < a->row_count; i++) add(to, n + i, n + i, blocks->dual_shift[i]);
    for (size_t k = 0; k < blocks->bound_count; k++) {
        size_t j = blocks->bounds[k].variable;
        add(to, j, j, -blocks->multipliers[k] / blocks->slacks[k]);
    }
    return KARUSH_OK;
}

static karush_status reduce(void *self, const karush_blocks *blocks, const karush_residual *residual,
                            double *reduced, karush_error *error) {
    (void)self, (void)error;
    size_t n = blocks->jacobian->column_count;
    for (size_t j = 0; j < n; j++) reduced[j] = residual->x[j];
    for (size_t i = 0; i < blocks->jacobian->row_count; i++) reduced[n + i] = residual->y[i];
    for (size_t k = 0; k < blocks->bound_count; k++)
        reduced[blocks->bounds[k].variable] -= blocks->bounds[k].sign * residual->z[k] / blocks->slacks[k];
    return KARUSH_OK;
}

static karush_status recover(void *self, const karush_blocks *blocks, const karush_residual *residual,
                             const double *solution, const karush_step *step, karush_error *error) {
    (void)self, (void)error;
    size_t n = blocks->jacobian->column_count;
    for (size_t j = 0; j < n; j++) step->x[j] = solution[j];
    for (size_t i = 0; i < blocks->jacobian->row_count; i++) step->y[i] = solution[n + i];
    for (size_t k = 0; k < blocks->bound_count; k++) {
        double move = blocks->bounds[k].sign * solution[blocks->bounds[k].variable];
        step->z[k] = (residual->z[k] - blocks->multipliers[k] * move) / blocks->slacks[k];
    }
    return KARUSH_OK;
}

/* ---- The tables, by position, so that a field that moved would show ---- */

static const karush_backend backend = {
    sizeof backend,
    {"old-inverse", "the inverse", KARUSH_GENERAL, 0, "a backend", create, free, configure},
    analyse, factor, solve,
};

static const karush_formulation formulation = {
    sizeof formulation,
    {"old-k2", "the bounds eliminated", KARUSH_QUASI_DEFINITE, 0, "a formulation", create, free, NULL},
    lay_out, NULL, assemble, reduce, recover, NULL, NULL,
};

const karush_plugin *karush_plugin_entry(void) {
    static const karush_backend *const backends[] = {&backend};
    static const karush_formulation *const formulations[] = {&formulation};
    static const karush_plugin plugin = {
        sizeof plugin, KARUSH_ABI_VERSION, 1, backends, 1, formulations, NULL, NULL,
    };
    return &plugin;
}
