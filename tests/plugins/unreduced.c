/* A formulation in C, for the tests: the Newton system as it stands. Macros make it faulty. */

#include <stdlib.h>
#include <string.h>

#include "karush_plugin.h"

#ifndef NAME
#define NAME "c-unreduced"
#endif
#ifndef SIGN
#define SIGN 1
#endif
#ifndef OFFSET
#define OFFSET 0
#endif
/* Statements that change the tables. */
#ifndef CHANGE
#define CHANGE
#endif

#define SIZES \
    size_t n = blocks->jacobian->column_count, m = blocks->jacobian->row_count, p = blocks->bound_count

static int objects;

static karush_status create(const void *data, void **self, karush_error *error) {
    if (data) return karush_fail(error, "%s", (const char *)data);
    objects++;
    *self = calloc(1, sizeof(int8_t *));
    return KARUSH_OK;
}

static void destroy(void *self) {
    objects--;
    free(*(int8_t **)self);
    free(self);
}

static karush_status analyse(void *self, const karush_blocks *blocks, karush_layout *layout,
                             karush_error *error) {
    (void)error;
    SIZES;
    int8_t *signs = *(int8_t **)self = realloc(*(int8_t **)self, n + m + p + 1);
    memset(signs, -1, n);
    memset(signs + n, SIGN, m + p);
    layout->order = n + m + p;
    layout->signs = signs;
    return blocks->hessian->starts && blocks->jacobian->starts ? KARUSH_OK : KARUSH_NO_ENTRIES;
}

static void add(const karush_assembler *to, size_t row, size_t column, double value) {
    row += OFFSET;
    to->add(to->context, 1, &row, &column, &value);
}

static karush_status assemble(void *self, const karush_blocks *blocks, const karush_assembler *to,
                              karush_error *error) {
    (void)self, (void)error;
    SIZES;
    const karush_matrix *h = blocks->hessian, *a = blocks->jacobian;
    for (size_t j = 0; j < n; j++) {
        add(to, j, j, -blocks->primal_shift[j]);
        for (size_t k = h->starts[j]; k < h->starts[j + 1]; k++) {
            add(to, h->rows[k], j, -h->values[k]);
            if (h->rows[k] != j) add(to, j, h->rows[k], -h->values[k]);
        }
        for (size_t k = a->starts[j]; k < a->starts[j + 1]; k++) {
            add(to, n + a->rows[k], j, a->values[k]);
            add(to, j, n + a->rows[k], a->values[k]);
        }
    }
    for (size_t i = 0; i < m; i++) add(to, n + i, n + i, blocks->dual_shift[i]);
    for (size_t k = 0; k < p; k++) {
        karush_bound bound = blocks->bounds[k];
        add(to, bound.variable, n + m + k, bound.sign);
        add(to, n + m + k, bound.variable, bound.sign * blocks->multipliers[k]);
        add(to, n + m + k, n + m + k, blocks->slacks[k]);
    }
    return KARUSH_OK;
}

static void copy(double *to, const double *from, size_t count) {
    while (count--) *to++ = *from++;
}

static karush_status right_hand_side(void *self, const karush_blocks *blocks,
                                     const karush_residual *residual, double *reduced,
                                     karush_error *error) {
    (void)self, (void)error;
    SIZES;
    copy(reduced, residual->x, n);
    copy(reduced + n, residual->y, m);
    copy(reduced + n + m, residual->z, p);
    return KARUSH_OK;
}

static karush_status recover(void *self, const karush_blocks *blocks,
                             const karush_residual *residual, const double *solution,
                             const karush_step *step, karush_error *error) {
    (void)self, (void)residual;
    SIZES;
    if (!KARUSH_HAS(step, karush_step, z)) return karush_fail(error, "the step is too short");
    copy(step->x, solution, n);
    copy(step->y, solution + n, m);
    copy(step->z, solution + n + m, p);
    return KARUSH_OK;
}

karush_status fail_to_start(karush_error *error) { return karush_fail(error, "no licence"); }
karush_status serve(karush_error *error) { return (void)error, KARUSH_SERVED; }
void report_finish(void) { fprintf(stderr, "finished with %d objects\n", objects); }
void undefined_function(void);

const karush_plugin *karush_plugin_entry(void) {
    /* A table as a later header might define it. */
    static struct {
        karush_formulation table;
        size_t later_field;
    } grown = {.later_field = 1};
    static const karush_formulation *formulations[] = {&grown.table, &grown.table};
    static karush_plugin plugin;
    karush_formulation *table = &grown.table;
    *table = (karush_formulation){
        .size = sizeof *table,
        .part = {NAME, "the Newton system as it stands", KARUSH_GENERAL, 0, NULL, create, destroy, NULL},
        .analyse = analyse,
        .assemble = assemble,
        .right_hand_side = right_hand_side,
        .recover = recover,
    };
    plugin = (karush_plugin){
        .size = sizeof plugin,
        .abi_version = KARUSH_ABI_VERSION,
        .formulation_count = 1,
        .formulations = formulations,
    };
    CHANGE;
    return &plugin;
}
