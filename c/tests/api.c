/* Every function of the interface, with good and bad input. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "karush.h"
#include "karush_plugin.h" /* The two headers must go together. */

#define CHECK(condition)                                                                \
    do {                                                                                \
        if (!(condition)) {                                                             \
            fprintf(stderr, "line %d: %s\n%s\n", __LINE__, #condition, message.text);   \
            exit(1);                                                                    \
        }                                                                               \
    } while (0)
#define OK(call) CHECK((call) == KARUSH_SUCCESS)
#define FAILS(call, code, words) CHECK((call) == (code) && strstr(message.text, words))
#define NEAR(found, expected) CHECK(fabs((found) - (expected)) < 1e-6)

static karush_message message;
static karush_solver *solver;
static karush_result *result;

static const int PAIR[] = {0, 1}, ZEROS[] = {0, 0};
static const double ONES[] = {1, 1}, ORIGIN[] = {0, 0};
static const karush_triplets IDENTITY = {2, PAIR, PAIR, ONES}, SUM = {2, ZEROS, PAIR, ONES};

static int solve_qp(const karush_qp *qp, const double *x) {
    karush_result_free(result);
    OK(karush_solve_qp(solver, qp, x, NULL, &result, &message));
    return karush_result_status(result);
}

static int solve_nlp(const karush_nlp *nlp, const double *x) {
    karush_result_free(result);
    OK(karush_solve_nlp(solver, nlp, x, NULL, NULL, &result, &message));
    return karush_result_status(result);
}

static void every_update_moves_the_solution(void) {
    karush_qp *qp;
    OK(karush_qp_new(&qp, 2, 1, &IDENTITY, NULL, &SUM, ONES, NULL, NULL, NULL, &message));
    CHECK(solve_qp(qp, NULL) == KARUSH_STATUS_OPTIMAL);
    CHECK(!strcmp(karush_result_status_name(result), "optimal"));
    CHECK(karush_result_iterations(result) > 0 && karush_result_seconds(result) > 0);
    CHECK(!strcmp(karush_result_warnings(result), ""));
    NEAR(karush_result_objective(result), 0.25);
    NEAR(karush_result_y(result)[0], 0.5);

    OK(karush_qp_set_quadratic(qp, &(karush_triplets){2, PAIR, PAIR, (double[]){1, 3}}, &message));
    CHECK(solve_qp(qp, ONES) == KARUSH_STATUS_OPTIMAL);
    NEAR(karush_result_x(result)[0], 0.75);
    OK(karush_qp_set_constraints(qp, &(karush_triplets){1, ZEROS, ZEROS, ONES}, &message));
    OK(karush_qp_set_linear(qp, (double[]){0, -6}, &message));
    OK(karush_qp_set_bounds(qp, NULL, (double[]){HUGE_VAL, 1.5}, &message));
    CHECK(solve_qp(qp, NULL) == KARUSH_STATUS_OPTIMAL);
    NEAR(karush_result_x(result)[0], 1);
    NEAR(karush_result_z(result)[1], -1.5);
    karush_qp_free(qp);
}

static void no_solution_comes_with_its_proof(void) {
    karush_qp *qp;
    OK(karush_qp_new(&qp, 2, 1, NULL, ONES, &SUM, ONES, NULL, NULL, ORIGIN, &message));
    CHECK(solve_qp(qp, NULL) == KARUSH_STATUS_INFEASIBLE);
    CHECK(!karush_result_x(result) && karush_result_y(result)[0] > 0);
    OK(karush_qp_set_row_bounds(qp, NULL, ONES, &message));
    CHECK(solve_qp(qp, NULL) == KARUSH_STATUS_UNBOUNDED);
    CHECK(karush_result_x(result)[0] + karush_result_x(result)[1] < 0 && !karush_result_y(result));
    karush_qp_free(qp);
}

static void bad_input_is_named(void) {
    karush_qp *qp = (karush_qp *)&message;
    karush_solver *other;
    karush_result *none;
#define NEW(n, Q, c) karush_qp_new(&qp, n, 0, Q, c, NULL, NULL, NULL, NULL, NULL, &message)
    FAILS(NEW(-2, NULL, NULL), KARUSH_BAD_ARGUMENT, "variables is -2");
    CHECK(qp == NULL);
    FAILS(NEW(1, &IDENTITY, NULL), KARUSH_BAD_PROBLEM, "(1, 1)");
    FAILS(NEW(2, NULL, ((double[]){0, NAN})), KARUSH_BAD_PROBLEM, "NaN");
    FAILS(NEW(2, (&(karush_triplets){2, PAIR, PAIR, NULL}), NULL), KARUSH_BAD_ARGUMENT, "values");
    FAILS(NEW(2, (&(karush_triplets){1, (int[]){-1}, PAIR, ONES}), NULL), KARUSH_BAD_PROBLEM,
          "negative index");
    FAILS(NEW(2, (&(karush_triplets){2, PAIR, ZEROS, ONES}), NULL), KARUSH_BAD_PROBLEM, "triangle");
    FAILS(karush_qp_set_linear(NULL, ONES, &message), KARUSH_BAD_ARGUMENT, "qp is NULL");
    CHECK(karush_qp_set_linear(NULL, ONES, NULL) == KARUSH_BAD_ARGUMENT);
    FAILS(karush_solver_new(&other, "tol_ab = 1", &message), KARUSH_BAD_SETTING, "tol_abs");
    CHECK(other == NULL);

    OK(NEW(2, (&(karush_triplets){2, PAIR, PAIR, (double[]){1, -1}}), NULL));
    FAILS(karush_qp_set_quadratic(qp, &SUM, &message), KARUSH_BAD_PROBLEM, "(0, 1)");
    FAILS(karush_solve_qp(solver, qp, NULL, NULL, &none, &message), KARUSH_REFUSED, "not convex");
    FAILS(karush_solve_qp(solver, qp, NULL, NULL, NULL, &message), KARUSH_BAD_ARGUMENT, "NULL");
    CHECK(karush_result_status(none) == KARUSH_STATUS_UNKNOWN && !karush_result_x(none));
    karush_qp_free(qp);

    /* A message that does not fit is cut. */
    char key[2 * sizeof message.text] = "";
    memset(key, 'k', sizeof key - 8);
    FAILS(karush_solver_configure(solver, strcat(key, " = 1"), &message), KARUSH_BAD_SETTING, "kk");
    CHECK(strlen(message.text) == sizeof message.text - 1);
}

/* x - log x, which is undefined where a long step from the right lands. */
static int objective(const double *x, double *out, void *failures) {
    if (x[0] <= 0) return ++*(int *)failures;
    out[0] = x[0] - log(x[0]);
    return 0;
}

static int gradient(const double *x, double *out, void *data) {
    out[0] = 1 - 1 / x[0];
    return 0;
}

static int hessian(const double *x, double weight, const double *y, double *out, void *data) {
    out[0] = weight / (x[0] * x[0]);
    return 0;
}

static int forgetful(const double *x, double *out, void *data) { return 0; }

static int stop_at_one(int iteration, double value, double primal, double dual, void *data) {
    FAILS(karush_solver_configure(solver, NULL, &message), KARUSH_BAD_ARGUMENT, "in use");
    return iteration == 1;
}

static void callbacks_may_fail_and_a_solve_may_be_stopped(void) {
    const karush_triplets corner = {1, ZEROS, ZEROS, NULL};
    const double start[] = {10};
    int failures = 0;
    karush_nlp *nlp;
    FAILS(karush_nlp_new(&nlp, 1, NULL, NULL, objective, NULL, NULL, &message),
          KARUSH_BAD_ARGUMENT, "gradient");
    OK(karush_nlp_new(&nlp, 1, NULL, NULL, objective, gradient, &failures, &message));
    CHECK(solve_nlp(nlp, start) == KARUSH_STATUS_OPTIMAL);
    NEAR(karush_result_x(result)[0], 1);
    OK(karush_nlp_set_hessian(nlp, &corner, hessian, &message));
    failures = 0;
    CHECK(solve_nlp(nlp, start) == KARUSH_STATUS_OPTIMAL && failures > 0);

    OK(karush_solver_set_monitor(solver, stop_at_one, NULL, &message));
    CHECK(solve_nlp(nlp, start) == KARUSH_STATUS_INTERRUPTED && karush_result_x(result));
    OK(karush_solver_set_monitor(solver, NULL, NULL, &message));
    karush_solver_cancel(solver);
    CHECK(solve_nlp(nlp, start) == KARUSH_STATUS_INTERRUPTED);
    OK(karush_solver_configure(solver, "max_iterations = 1", &message));
    CHECK(solve_nlp(nlp, start) == KARUSH_STATUS_ITERATION_LIMIT);
    OK(karush_solver_configure(solver, NULL, &message));

    OK(karush_nlp_set_constraints(nlp, 1, ONES, NULL, objective, &corner, forgetful, &message));
    CHECK(solve_nlp(nlp, start) == KARUSH_STATUS_NUMERICAL_FAILURE);
    CHECK(strstr(karush_result_warnings(result), "Jacobian"));

    karush_result *none;
    OK(karush_solver_configure(solver, "algorithm = 'trust-cylinder'", &message));
    FAILS(karush_solve_nlp(solver, nlp, start, NULL, NULL, &none, &message), KARUSH_REFUSED,
          "inequality");
    karush_nlp_free(nlp);
}

int main(void) {
    CHECK(strchr(karush_version(), '.'));
    OK(karush_solver_new(&solver, NULL, &message));
    every_update_moves_the_solution();
    no_solution_comes_with_its_proof();
    bad_input_is_named();
    callbacks_may_fail_and_a_solve_may_be_stopped();
    karush_result_free(result);
    karush_solver_free(solver);
    return 0;
}
