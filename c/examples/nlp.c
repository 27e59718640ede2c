/* The can of least surface that holds one litre: minimize 2 pi r (r + h) with pi r^2 h = 1000. */

#include <stdio.h>

#include "karush.h"

#define PI 3.14159265358979323846

static int surface(const double *x, double *out, void *data) {
    out[0] = 2 * PI * x[0] * (x[0] + x[1]);
    return 0;
}

static int surface_gradient(const double *x, double *out, void *data) {
    out[0] = 2 * PI * (2 * x[0] + x[1]);
    out[1] = 2 * PI * x[0];
    return 0;
}

static int volume(const double *x, double *out, void *data) {
    out[0] = PI * x[0] * x[0] * x[1];
    return 0;
}

static int volume_jacobian(const double *x, double *out, void *data) {
    out[0] = 2 * PI * x[0] * x[1];
    out[1] = PI * x[0] * x[0];
    return 0;
}

static int hessian(const double *x, double weight, const double *y, double *out, void *data) {
    out[0] = 2 * PI * (2 * weight + y[0] * x[1]);
    out[1] = 2 * PI * (weight + y[0] * x[0]);
    return 0;
}

static int print(int iteration, double objective, double primal, double dual, void *data) {
    printf("%3d %12.6f %8.1e %8.1e\n", iteration, objective, primal, dual);
    return 0;
}

int main(void) {
    /* The Jacobian and the Hessian both have their entries at (0, 0) and (0, 1). */
    const karush_triplets pattern = {2, (int[]){0, 0}, (int[]){0, 1}, NULL};
    const double lower[] = {0, 0}, litre[] = {1000}, start[] = {3, 20};

    karush_message message;
    karush_nlp *nlp = NULL;
    karush_solver *solver = NULL;
    karush_result *result = NULL;
    int failed =
        karush_nlp_new(&nlp, 2, lower, NULL, surface, surface_gradient, NULL, &message) ||
        karush_nlp_set_constraints(nlp, 1, litre, litre, volume, &pattern, volume_jacobian,
                                   &message) ||
        karush_nlp_set_hessian(nlp, &pattern, hessian, &message) ||
        karush_solver_new(&solver, NULL, &message) ||
        karush_solver_set_monitor(solver, print, NULL, &message) ||
        karush_solve_nlp(solver, nlp, start, NULL, NULL, &result, &message);

    if (failed) {
        fprintf(stderr, "%s\n", message.text);
    } else {
        const double *x = karush_result_x(result);
        printf("%s%s", karush_result_warnings(result), karush_result_status_name(result));
        if (x) printf(": radius %.4f cm, height %.4f cm\n", x[0], x[1]);
    }
    karush_result_free(result);
    karush_solver_free(solver);
    karush_nlp_free(nlp);
    return failed;
}
