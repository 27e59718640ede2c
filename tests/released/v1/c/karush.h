/* Karush's C interface, for quadratic and nonlinear programs. It needs C99 or C++.
 *
 * Errors.  A call that can fail returns KARUSH_SUCCESS or another code, and then writes the cause
 *   to `message`, which may be NULL. It leaves its handles as they were, and sets a new one to NULL.
 *   What the mathematics decides, such as infeasibility, is no error but the status of a result.
 * Memory.  Karush copies every array that it is given. Each handle is freed by its own function,
 *   which also takes NULL. What a result lends lasts until that result is freed.
 * Arrays.  Indices count from zero. NULL limits are all missing, as is one that is ±HUGE_VAL, or
 *   1e20 or more in size. An array of length zero may be NULL.
 * Threads.  Different handles may be used at once, and so may one problem that nobody changes.
 * Growth.  Later versions add functions, codes and statuses, and change none of these. */

#ifndef KARUSH_H
#define KARUSH_H

#ifdef __cplusplus
extern "C" {
#endif

/* The library's version, such as "0.1.0". */
const char *karush_version(void);

/* ---- Errors ---- */

typedef int karush_code;

#define KARUSH_SUCCESS 0
#define KARUSH_BAD_ARGUMENT 1 /* A NULL pointer, a negative size, or a solver that is in use. */
#define KARUSH_BAD_PROBLEM 2  /* An index out of range, a NaN, an entry outside the pattern. */
#define KARUSH_BAD_SETTING 3  /* An unknown key, name or value, or a plugin that does not load. */
#define KARUSH_REFUSED 4      /* The method does not take this problem: it is nonconvex, say. */
#define KARUSH_INTERNAL 5     /* A fault in Karush. The handles can still be freed. */

typedef struct karush_message {
    char text[1024]; /* UTF-8, ended by a zero. */
} karush_message;

/* ---- Matrices ---- */

/* The entries of a sparse matrix, in any order. Those in one place are summed. Of a symmetric
 * matrix, give the upper triangle: row <= column. A NULL matrix has no entries. */
typedef struct karush_triplets {
    int count;
    const int *rows;
    const int *columns;
    const double *values; /* Not read where only a pattern is asked for. */
} karush_triplets;

/* ---- Quadratic programs ----
 *
 *     minimize  x'Qx/2 + c'x   subject to  row_lower <= Ax <= row_upper,  lower <= x <= upper */

typedef struct karush_qp karush_qp;

/* A NULL c is zero. */
karush_code karush_qp_new(karush_qp **qp, int variables, int rows, const karush_triplets *Q,
                          const double *c, const karush_triplets *A, const double *row_lower,
                          const double *row_upper, const double *lower, const double *upper,
                          karush_message *message);
void karush_qp_free(karush_qp *qp);

/* New values. A matrix may leave entries out, which become zero, but may not add any. */
karush_code karush_qp_set_quadratic(karush_qp *qp, const karush_triplets *Q,
                                    karush_message *message);
karush_code karush_qp_set_linear(karush_qp *qp, const double *c, karush_message *message);
karush_code karush_qp_set_constraints(karush_qp *qp, const karush_triplets *A,
                                      karush_message *message);
karush_code karush_qp_set_row_bounds(karush_qp *qp, const double *row_lower,
                                     const double *row_upper, karush_message *message);
karush_code karush_qp_set_bounds(karush_qp *qp, const double *lower, const double *upper,
                                 karush_message *message);

/* ---- Nonlinear programs ----
 *
 *     minimize  f(x)   subject to  row_lower <= c(x) <= row_upper,  lower <= x <= upper
 *
 * A callback fills all of `out` and returns 0. Any other value, or a NaN, says that the function
 * is undefined there, and Karush tries a shorter step. x is always within its bounds. Callbacks
 * run on the thread that solves, and no exception or longjmp may leave one. */

typedef struct karush_nlp karush_nlp;

typedef int (*karush_function)(const double *x, double *out, void *data);

/* objective_weight * f''(x) + the sum of row_weights[i] * c_i''(x). */
typedef int (*karush_hessian)(const double *x, double objective_weight, const double *row_weights,
                              double *out, void *data);

/* `data` is passed to every callback. */
karush_code karush_nlp_new(karush_nlp **nlp, int variables, const double *lower,
                           const double *upper, karush_function objective,
                           karush_function gradient, void *data, karush_message *message);
void karush_nlp_free(karush_nlp *nlp);

/* Sets all the rows. `jacobian` writes its entries in the order of `pattern`. */
karush_code karush_nlp_set_constraints(karush_nlp *nlp, int rows, const double *row_lower,
                                       const double *row_upper, karush_function constraints,
                                       const karush_triplets *pattern, karush_function jacobian,
                                       karush_message *message);

/* Likewise for the Hessian's upper triangle. Without this call, Karush uses L-BFGS. */
karush_code karush_nlp_set_hessian(karush_nlp *nlp, const karush_triplets *pattern,
                                   karush_hessian hessian, karush_message *message);

/* ---- Solving ---- */

typedef struct karush_solver karush_solver;
typedef struct karush_result karush_result;

/* `settings` is the text of a settings file, such as "tol_abs = 1e-9\nalgorithm = 'gondzio'".
 * NULL gives the defaults. A solver prints nothing. */
karush_code karush_solver_new(karush_solver **solver, const char *settings,
                              karush_message *message);
void karush_solver_free(karush_solver *solver);

/* Replaces all the settings. */
karush_code karush_solver_configure(karush_solver *solver, const char *settings,
                                    karush_message *message);

/* Sees each iterate's objective and residuals. A value other than 0 interrupts the solve. */
typedef int (*karush_monitor)(int iteration, double objective, double primal, double dual,
                              void *data);

/* NULL removes the monitor. */
karush_code karush_solver_set_monitor(karush_solver *solver, karush_monitor monitor, void *data,
                                      karush_message *message);

/* Interrupts the solve that is running, or else the next. Any thread or signal handler may call it. */
void karush_solver_cancel(karush_solver *solver);

/* Solves a convex QP, and keeps the analysis for the next one of the same pattern. It starts cold
 * if x is NULL, and otherwise near x and the rows' multipliers y, where NULL is zero. */
karush_code karush_solve_qp(karush_solver *solver, const karush_qp *qp, const double *x,
                            const double *y, karush_result **result, karush_message *message);

/* Finds a local optimum from x. The multipliers y and z may be NULL, and so may x, for the origin.
 * They count with the setting warm_start. */
karush_code karush_solve_nlp(karush_solver *solver, const karush_nlp *nlp, const double *x,
                             const double *y, const double *z, karush_result **result,
                             karush_message *message);

/* ---- Results ---- */

#define KARUSH_STATUS_UNKNOWN 0 /* Of a NULL result. */
#define KARUSH_STATUS_OPTIMAL 1
#define KARUSH_STATUS_FEASIBLE 2
#define KARUSH_STATUS_INFEASIBLE 3 /* y and z are the certificate, unless limits cross. */
#define KARUSH_STATUS_UNBOUNDED 4  /* x is the ray. */
#define KARUSH_STATUS_LOCALLY_INFEASIBLE 5
#define KARUSH_STATUS_ITERATION_LIMIT 6 /* From here on, x is the best point found. */
#define KARUSH_STATUS_TIME_LIMIT 7
#define KARUSH_STATUS_INTERRUPTED 8
#define KARUSH_STATUS_NUMERICAL_FAILURE 9

void karush_result_free(karush_result *result);

int karush_result_status(const karush_result *result);
const char *karush_result_status_name(const karush_result *result);
double karush_result_objective(const karush_result *result);
int karush_result_iterations(const karush_result *result);
double karush_result_seconds(const karush_result *result);

/* The variables, the rows' multipliers and the bounds' multipliers, or NULL if the status has no
 * such thing. At an optimum f' - J'y - z = 0, with multipliers >= 0 at a lower limit. */
const double *karush_result_x(const karush_result *result);
const double *karush_result_y(const karush_result *result);
const double *karush_result_z(const karush_result *result);

/* What the user should know, such as the cause of a failure: a line for each, or "". */
const char *karush_result_warnings(const karush_result *result);

#ifdef __cplusplus
}
#endif

#endif
