/* A backend in plain C: dense LU with partial pivoting. It needs only karush_plugin.h. */

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "karush_plugin.h"

/* The factors then take 32 MB, and a factorization some seconds. */
#define DEFAULT_MAX_ORDER 2000
/* More would overflow the size of the factors where size_t has 32 bits. */
#define GREATEST_MAX_ORDER 20000

typedef struct {
    size_t max_order;
    double *factors; /* L and U, by rows. */
    size_t *swaps;   /* The row that was exchanged with each. */
} dense_lu;

static karush_status create(const void *data, void **self, karush_error *error) {
    (void)data;
    dense_lu *lu = malloc(sizeof *lu);
    if (!lu) return karush_fail(error, "out of memory");
    *lu = (dense_lu){.max_order = DEFAULT_MAX_ORDER};
    *self = lu;
    return KARUSH_OK;
}

static void destroy(void *self) {
    dense_lu *lu = self;
    free(lu->factors);
    free(lu->swaps);
    free(lu);
}

static karush_status configure(void *self, karush_option *option, karush_error *error) {
    char *end;
    long order = strtol(option->value, &end, 10);
    if (strcmp(option->name, "max_order") || *end || order < 1 || order > GREATEST_MAX_ORDER)
        return karush_fail(error, "its one option is max_order, from 1 to %d", GREATEST_MAX_ORDER);
    ((dense_lu *)self)->max_order = (size_t)order;
    return KARUSH_OK;
}

static karush_status analyse(void *self, const karush_system *system, karush_analysis *analysis,
                             karush_error *error) {
    dense_lu *lu = self;
    size_t n = system->matrix->row_count;
    if (n > lu->max_order)
        return karush_fail(error, "the matrix has order %zu, but max_order is %zu", n,
                           lu->max_order);
    free(lu->factors);
    free(lu->swaps);
    /* One more than is needed, since malloc(0) may return null. */
    lu->factors = malloc((n * n + 1) * sizeof *lu->factors);
    lu->swaps = malloc((n + 1) * sizeof *lu->swaps);
    if (!lu->factors || !lu->swaps) return karush_fail(error, "out of memory");
    analysis->factor_entries = n * n;
    analysis->solve_work = (double)(n * n);
    analysis->factor_work = analysis->solve_work * (double)n / 3;
    return KARUSH_OK;
}

static void swap(double *a, double *b) {
    double kept = *a;
    *a = *b;
    *b = kept;
}

static karush_status factor(void *self, const karush_system *system,
                            karush_factorization *factorization, karush_error *error) {
    (void)factorization, (void)error;
    dense_lu *lu = self;
    const karush_matrix *matrix = system->matrix;
    size_t n = matrix->row_count;
    double *a = memset(lu->factors, 0, n * n * sizeof *a);
    for (size_t j = 0; j < n; j++) {
        for (size_t entry = matrix->starts[j]; entry < matrix->starts[j + 1]; entry++) {
            size_t i = matrix->rows[entry];
            a[i * n + j] = matrix->values[entry];
            if (system->matrix_class != KARUSH_GENERAL) a[j * n + i] = matrix->values[entry];
        }
    }
    for (size_t k = 0; k < n; k++) {
        size_t best = k;
        for (size_t i = k + 1; i < n; i++)
            if (fabs(a[i * n + k]) > fabs(a[best * n + k])) best = i;
        if (!isnormal(a[best * n + k])) return KARUSH_BREAKDOWN;
        lu->swaps[k] = best;
        for (size_t j = 0; j < n; j++) swap(&a[k * n + j], &a[best * n + j]);
        for (size_t i = k + 1; i < n; i++) {
            double multiplier = a[i * n + k] /= a[k * n + k];
            if (multiplier == 0) continue;
            for (size_t j = k + 1; j < n; j++) a[i * n + j] -= multiplier * a[k * n + j];
        }
    }
    return KARUSH_OK;
}

static karush_status solve(void *self, const karush_system *system, karush_solve *request,
                           karush_error *error) {
    (void)error;
    const dense_lu *lu = self;
    const double *a = lu->factors;
    double *x = request->vector;
    size_t n = system->matrix->row_count;
    for (size_t i = 0; i < n; i++) {
        swap(&x[i], &x[lu->swaps[i]]);
        for (size_t j = 0; j < i; j++) x[i] -= a[i * n + j] * x[j];
    }
    for (size_t i = n; i-- > 0;) {
        for (size_t j = i + 1; j < n; j++) x[i] -= a[i * n + j] * x[j];
        x[i] /= a[i * n + i];
    }
    return KARUSH_OK;
}

static const karush_backend backend = {
    .size = sizeof backend,
    .part.name = "c-lu",
    .part.summary = "dense LU with partial pivoting, in plain C",
    .part.matrix_class = KARUSH_GENERAL,
    .part.create = create,
    .part.destroy = destroy,
    .part.configure = configure,
    .analyse = analyse,
    .factor = factor,
    .solve = solve,
};

const karush_plugin *karush_plugin_entry(void) {
    static const karush_backend *const backends[] = {&backend};
    static const karush_plugin plugin = {
        .size = sizeof plugin,
        .abi_version = KARUSH_ABI_VERSION,
        .backend_count = 1,
        .backends = backends,
    };
    return &plugin;
}
