/* Calls every function of the header beside this file. */

#include <assert.h>
#include <math.h>
#include <string.h>

#include "karush.h"

#define NEAR(a, b) assert(fabs((a) - (b)) < 1e-6)
#define WORKS(call) assert((call) == KARUSH_SUCCESS)

static const int ZEROS[] = {0, 0}, BOTH[] = {0, 1};

static int count(int iteration, double objective, double primal, double dual, void *calls) {
    ++*(int *)calls;
    return 0;
}

/* Minimize x0^2 + x1^2 - 4 x0 subject to x0 + x1 = 1 and 0 <= x <= 0.8. */
static void quadratic(karush_solver *solver) {
    const karush_triplets Q = {2, BOTH, BOTH, (double[]){2, 2}}, A = {2, ZEROS, BOTH, (double[]){1, 1}};
    const double c[] = {-4, 0}, lower[] = {0, 0}, upper[] = {0.8, 0.8}, one = 1, two = 2;
    karush_qp *qp;
    karush_result *result;
    WORKS(karush_qp_new(&qp, 2, 1, &Q, NULL, &A, &one, &one, NULL, NULL, NULL));
    WORKS(karush_qp_set_quadratic(qp, &Q, NULL));
    WORKS(karush_qp_set_linear(qp, c, NULL));
    WORKS(karush_qp_set_constraints(qp, &A, NULL));
    WORKS(karush_qp_set_bounds(qp, lower, upper, NULL));
    WORKS(karush_solve_qp(solver, qp, NULL, NULL, &result, NULL));
    assert(karush_result_status(result) == KARUSH_STATUS_OPTIMAL);
    assert(!strcmp(karush_result_status_name(result), "optimal"));
    assert(karush_result_iterations(result) >= 0 && karush_result_seconds(result) >= 0);
    assert(!strcmp(karush_result_warnings(result), ""));
    NEAR(karush_result_objective(result), -2.52);
    NEAR(karush_result_x(result)[0], 0.8);
    NEAR(karush_result_y(result)[0], 0.4);
    NEAR(karush_result_z(result)[0], -2.8);
    karush_result_free(result);

    WORKS(karush_qp_set_row_bounds(qp, &two, &two, NULL));
    WORKS(karush_solve_qp(solver, qp, NULL, NULL, &result, NULL));
    assert(karush_result_status(result) == KARUSH_STATUS_INFEASIBLE && !karush_result_x(result));
    karush_result_free(result);
    karush_qp_free(qp);
}

/* Minimize x0 + x1 subject to x0^2 + x1^2 <= 2. */
static int sum(const double *x, double *out, void *data) { return *out = x[0] + x[1], 0; }
static int ones(const double *x, double *out, void *data) { return out[0] = out[1] = 1, 0; }
static int square(const double *x, double *out, void *data) { return *out = x[0] * x[0] + x[1] * x[1], 0; }
static int twice(const double *x, double *out, void *data) { return out[0] = 2 * x[0], out[1] = 2 * x[1], 0; }
static int hessian(const double *x, double weight, const double *weights, double *out, void *data) {
    return out[0] = out[1] = 2 * weights[0], 0;
}

static void nonlinear(karush_solver *solver) {
    const karush_triplets row = {2, ZEROS, BOTH, NULL}, diagonal = {2, BOTH, BOTH, NULL};
    const double two = 2, start[] = {0.5, 0};
    karush_nlp *nlp;
    karush_result *result;
    int calls = 0;
    WORKS(karush_nlp_new(&nlp, 2, NULL, NULL, sum, ones, NULL, NULL));
    WORKS(karush_nlp_set_constraints(nlp, 1, NULL, &two, square, &row, twice, NULL));
    WORKS(karush_nlp_set_hessian(nlp, &diagonal, hessian, NULL));
    WORKS(karush_solver_set_monitor(solver, count, &calls, NULL));
    WORKS(karush_solve_nlp(solver, nlp, start, NULL, NULL, &result, NULL));
    assert(karush_result_status(result) == KARUSH_STATUS_OPTIMAL && calls > 1);
    NEAR(karush_result_x(result)[1], -1);
    NEAR(karush_result_y(result)[0], -0.5);
    karush_result_free(result);

    karush_solver_cancel(solver);
    WORKS(karush_solve_nlp(solver, nlp, start, NULL, NULL, &result, NULL));
    assert(karush_result_status(result) == KARUSH_STATUS_INTERRUPTED);
    karush_result_free(result);
    karush_nlp_free(nlp);
}

int main(void) {
    karush_solver *solver;
    karush_message message;
    assert(strchr(karush_version(), '.'));
    WORKS(karush_solver_new(&solver, "tol_abs = 1e-9", &message));
    assert(karush_solver_configure(solver, "tol_abs = -1", &message) == KARUSH_BAD_SETTING);
    assert(strstr(message.text, "tol_abs"));
    quadratic(solver);
    nonlinear(solver);
    karush_solver_free(solver);
    return 0;
}
