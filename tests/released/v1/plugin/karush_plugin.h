/* The interface between Karush and its plugins. It needs C99 or C++, and nothing to link against.
 *
 * A plugin is a shared library that defines karush_plugin_entry, at the end of this file. It offers
 * any number of parts: backends, which solve one linear system and know nothing of optimization,
 * and formulations, which write the Newton system as one square matrix.
 *
 *     cc -shared -fPIC -I plugins/include mine.c -o libmine.so
 *     karush solve model.mps --plugin libmine.so --backend mine
 *
 * Memory.  What Karush passes is lent for that call alone, and each side frees what it allocated.
 *   Tables and their strings must last as long as the process: Karush never unloads a library.
 *   An array of length zero must not be read. Indices count from zero, and text is UTF-8.
 * Threads.  An object gets one call at a time, though not always from the same thread. Different
 *   objects may be called at once. Call Karush's callbacks only from the thread that called you.
 * Failure.  Return a status. Do not print, exit, or let an exception or a longjmp leave a call.
 * Copies.  Karush copies a part by creating another object, setting the same options in the same
 *   order, and repeating analyse and then factor or update when the copy is first used.
 * Growth.  A struct that starts with `size` may gain fields at its end, where zero will mean what
 *   happens today. Set `size` to the sizeof of each table that you define. Karush sets it in the
 *   structs that it passes: test KARUSH_HAS before touching a field marked as a later addition.
 *   (There is none yet.) Karush ignores fields and flags that it does not know. Any other change
 *   would raise KARUSH_ABI_VERSION. Karush would go on loading plugins of the earlier versions, and
 *   refuses one of a later version than its own. */

#ifndef KARUSH_PLUGIN_H
#define KARUSH_PLUGIN_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define KARUSH_ABI_VERSION 1

/* Whether a struct that Karush passed is recent enough to have this field. */
#define KARUSH_HAS(pointer, type, field) ((pointer)->size > offsetof(type, field))

/* ---- Statuses and errors ---- */

typedef int32_t karush_status;

#define KARUSH_OK 0
#define KARUSH_FAILED 1     /* For the reason in error->message. */
#define KARUSH_BREAKDOWN 2  /* The matrix is singular: Karush may regularize it and factor again. */
#define KARUSH_NO_ENTRIES 3 /* Entries are needed of a matrix that has only products. */
#define KARUSH_TOO_LARGE 4  /* The factors would need error->gigabytes of memory. */
#define KARUSH_SERVED 5     /* Only from karush_plugin.start. */

#define KARUSH_MESSAGE_SIZE 1024

typedef struct karush_error {
    size_t size;
    size_t gigabytes;
    char message[KARUSH_MESSAGE_SIZE];
} karush_error;

/* For `return karush_fail(error, "row %zu is empty", row);`. */
static inline karush_status karush_fail(karush_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return KARUSH_FAILED;
}

/* ---- Matrices ---- */

/* What is known of a square matrix. Each class contains those before it. */
#define KARUSH_POSITIVE_DEFINITE 1
#define KARUSH_QUASI_DEFINITE 2 /* Symmetric, with a negative and a positive definite block. */
#define KARUSH_SYMMETRIC 3
#define KARUSH_GENERAL 4

typedef struct karush_matrix {
    size_t size;
    size_t row_count;
    size_t column_count;
    /* Column j has the entries from starts[j] to just before starts[j + 1], with rows ascending. A
     * symmetric matrix stores its upper triangle. All three are null if there are only products. */
    const size_t *starts;
    const size_t *rows;
    const double *values;
    /* These add factor * M * x, or factor * M' * x, to `sum`, which must not overlap x. They are
     * always there, and M is the whole matrix. If one fails, it fills `sum` with NaN. */
    const void *context;
    void (*multiply_add)(const void *context, double factor, const double *x, double *sum);
    void (*transpose_multiply_add)(const void *context, double factor, const double *x,
                                   double *sum);
} karush_matrix;

/* ---- What every part has ---- */

/* A backend that needs only products, or a formulation that can multiply without assembling. */
#define KARUSH_MATRIX_FREE 1
/* A backend that counts the signs of the eigenvalues of every symmetric matrix that it factors. */
#define KARUSH_TRUE_INERTIA 2

/* From `--option PART.NAME=VALUE`. */
typedef struct karush_option {
    size_t size;
    const char *name;
    const char *value;
    /* What the part now declares. Change them if the option does. */
    int32_t matrix_class;
    uint32_t flags;
} karush_option;

/* This is embedded in the two tables below, so they grow and it does not. */
typedef struct karush_part {
    const char *name;    /* Up to 64 ASCII letters, digits, '-', '_' and '.'; not '-' at first. */
    const char *summary; /* One line on what it is. */
    /* The widest class that a backend solves. For a formulation, the class of its matrix when H is
     * positive semidefinite and R and D are positive. */
    int32_t matrix_class;
    uint32_t flags;
    const void *data; /* Handed to create, and otherwise unused. */
    /* Optional. Stores a new object in *self, which every later call gets. */
    karush_status (*create)(const void *data, void **self, karush_error *error);
    /* Optional. Called once for each create that succeeded. */
    void (*destroy)(void *self);
    /* Optional. Called before analyse. To refuse, change nothing and say what is accepted. */
    karush_status (*configure)(void *self, karush_option *option, karush_error *error);
} karush_part;

/* ---- Backends ---- */

typedef struct karush_system {
    size_t size;
    /* Square, and perhaps empty. It has entries, with the whole diagonal among them, unless the
     * backend is KARUSH_MATRIX_FREE. Every class but KARUSH_GENERAL is stored as symmetric. */
    const karush_matrix *matrix;
    /* For each row, -1 if it lies in the negative definite block and +1 if in the positive one. */
    const int8_t *signs;
    int32_t matrix_class;
    uint32_t reserved;
} karush_system;

/* In the next three structs, what is marked "out" starts at zero and may be left so. */

typedef struct karush_analysis {
    size_t size;
    size_t threads;        /* The most that the backend may use from here on. */
    size_t factor_entries; /* Out: the predicted entries of the factors. */
    double factor_work;    /* Out: the multiply-adds of one factorization. */
    double solve_work;     /* Out: those of one solve. */
} karush_analysis;

typedef struct karush_factorization {
    size_t size;
    /* Out, and required with KARUSH_TRUE_INERTIA: the eigenvalues of each sign. */
    size_t positive;
    size_t negative;
    size_t zero;
    size_t replaced_pivots; /* Out: if there are any, the factors are those of another matrix. */
} karush_factorization;

typedef struct karush_solve {
    size_t size;
    double *vector;    /* The right-hand side, to be overwritten by the solution. */
    double tolerance;  /* An iterative method stops once it has cut the residual by this factor. */
    size_t iterations; /* Out: those of an iterative method. */
} karush_solve;

typedef struct karush_backend {
    size_t size;
    karush_part part;
    /* Does the work that depends on the pattern alone, and forgets any earlier matrix. The values
     * mean nothing yet. */
    karush_status (*analyse)(void *self, const karush_system *system, karush_analysis *analysis,
                             karush_error *error);
    /* Called after a successful analyse, any number of times, with that pattern and new values. */
    karush_status (*factor)(void *self, const karush_system *system,
                            karush_factorization *factorization, karush_error *error);
    /* Called after a successful factor, any number of times, with the same values. */
    karush_status (*solve)(void *self, const karush_system *system, karush_solve *solve,
                           karush_error *error);
} karush_backend;

/* ---- Formulations ---- */

/* One finite bound on a variable: a row of E, with a single entry. */
typedef struct karush_bound {
    size_t variable; /* The column of the entry. */
    double sign;     /* Its value: +1 for a lower bound, -1 for an upper one. */
} karush_bound;

/* The Newton system, for n variables, m rows and p bounds. R, D, S and Z are diagonal.
 *
 *     [ -(H + R)   A'   E' ] [ step.x ]   [ residual.x ]
 *     [     A      D    0  ] [ step.y ] = [ residual.y ]
 *     [    Z E     0    S  ] [ step.z ]   [ residual.z ]
 *
 * A variable has up to two bounds. An inequality is an equation with a bounded variable of its own. */
typedef struct karush_blocks {
    size_t size;
    const karush_matrix *hessian;  /* H, symmetric and n by n. */
    const karush_matrix *jacobian; /* A, m by n. */
    size_t bound_count;            /* p. */
    const karush_bound *bounds;    /* E. */
    const double *slacks;          /* S, positive. */
    const double *multipliers;     /* Z, positive. */
    const double *primal_shift;    /* R. */
    const double *dual_shift;      /* D. */
} karush_blocks;

typedef struct karush_residual {
    size_t size;
    const double *x;
    const double *y;
    const double *z;
} karush_residual;

typedef struct karush_step {
    size_t size;
    double *x;
    double *y;
    double *z;
} karush_step;

typedef struct karush_layout {
    size_t size;
    size_t order; /* Out: the rows of the formulation's matrix. */
    /* Out: for each, -1 in the negative definite block and +1 in the positive one. The array is the
     * plugin's, and must last until the object's next call. */
    const int8_t *signs;
} karush_layout;

typedef struct karush_assembler {
    size_t size;
    void *context;
    /* Adds `count` entries. Those in one place are summed. Of a symmetric matrix, give each pair of
     * mirror entries once, in either triangle. */
    void (*add)(void *context, size_t count, const size_t *rows, const size_t *columns,
                const double *values);
} karush_assembler;

/* After analyse, each iteration calls update once, then assemble or the products, and then
 * right_hand_side and recover in pairs, all with equal blocks. */
typedef struct karush_formulation {
    size_t size;
    karush_part part;
    /* Prepares for these blocks, whose patterns stay as they are until it is called again. */
    karush_status (*analyse)(void *self, const karush_blocks *blocks, karush_layout *layout,
                             karush_error *error);
    /* Optional. Computes what it keeps of a new iterate. */
    karush_status (*update)(void *self, const karush_blocks *blocks, karush_error *error);
    /* Writes its matrix. Every call must add to the same places in the same order. */
    karush_status (*assemble)(void *self, const karush_blocks *blocks,
                              const karush_assembler *assembler, karush_error *error);
    /* Overwrites `reduced` with the right-hand side that goes with `residual`. */
    karush_status (*right_hand_side)(void *self, const karush_blocks *blocks,
                                     const karush_residual *residual, double *reduced,
                                     karush_error *error);
    /* Overwrites the step, given the solution for that right-hand side. */
    karush_status (*recover)(void *self, const karush_blocks *blocks,
                             const karush_residual *residual, const double *solution,
                             const karush_step *step, karush_error *error);
    /* Required with KARUSH_MATRIX_FREE. Overwrites `product` with its matrix times `vector`. */
    karush_status (*multiply)(void *self, const karush_blocks *blocks, const double *vector,
                              double *product, karush_error *error);
    /* The same with the transpose, which only an unsymmetric formulation has to write. */
    karush_status (*transpose_multiply)(void *self, const karush_blocks *blocks,
                                        const double *vector, double *product,
                                        karush_error *error);
} karush_formulation;

/* ---- The library ---- */

typedef struct karush_plugin {
    /* These two keep their places in every version. */
    size_t size;
    size_t abi_version; /* KARUSH_ABI_VERSION. */
    size_t backend_count;
    const karush_backend *const *backends;
    size_t formulation_count;
    const karush_formulation *const *formulations;
    /* Optional. Called at each loading, which a process may do more than once, before any create.
     *
     * This is where a job of several processes divides, as under mpirun. One of them returns
     * KARUSH_OK and runs Karush. Each of the others stays here and works for it until it calls
     * finish, and then returns KARUSH_SERVED, upon which the command ends without a word. */
    karush_status (*start)(karush_error *error);
    /* Optional. Called once for each start that returned KARUSH_OK, after the objects of that
     * loading are destroyed, whether or not they were used and whether or not the solve failed. */
    void (*finish)(void);
} karush_plugin;

#if defined(_WIN32)
#define KARUSH_EXPORT __declspec(dllexport)
#elif defined(__GNUC__)
#define KARUSH_EXPORT __attribute__((visibility("default")))
#else
#define KARUSH_EXPORT
#endif

/* The one function that a plugin exports. It should only return its table: work belongs in start. */
KARUSH_EXPORT const karush_plugin *karush_plugin_entry(void);

#ifdef __cplusplus
}
#endif

#endif
