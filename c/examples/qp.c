/* Minimizes x0^2 + x1^2 - 4 x0 subject to x0 + x1 = b and 0 <= x <= 0.8, for two values of b. */

#include <stdio.h>

#include "karush.h"

int main(void) {
    const karush_triplets Q = {2, (int[]){0, 1}, (int[]){0, 1}, (double[]){2, 2}};
    const karush_triplets A = {2, (int[]){0, 0}, (int[]){0, 1}, (double[]){1, 1}};
    const double c[] = {-4, 0}, lower[] = {0, 0}, upper[] = {0.8, 0.8}, b[] = {1, 1.5};

    karush_message message;
    karush_qp *qp = NULL;
    karush_solver *solver = NULL;
    karush_code code = karush_qp_new(&qp, 2, 1, &Q, c, &A, b, b, lower, upper, &message);
    if (!code) code = karush_solver_new(&solver, "tol_abs = 1e-9", &message);

    for (int k = 0; k < 2 && !code; k++) {
        karush_result *result = NULL;
        code = karush_qp_set_row_bounds(qp, &b[k], &b[k], &message);
        if (!code) code = karush_solve_qp(solver, qp, NULL, NULL, &result, &message);
        if (karush_result_status(result) == KARUSH_STATUS_OPTIMAL) {
            const double *x = karush_result_x(result);
            printf("b = %g: x = (%.4f, %.4f)\n", b[k], x[0], x[1]);
        }
        karush_result_free(result);
    }

    if (code) fprintf(stderr, "%s\n", message.text);
    karush_solver_free(solver);
    karush_qp_free(qp);
    return code;
}
