/* Two backends for the tests. One crashes; the other hangs, once it has left its process's number
 * in the file "hanging". */

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "karush_plugin.h"

static karush_status analyse(void *self, const karush_system *system, karush_analysis *analysis,
                             karush_error *error) {
    return KARUSH_OK;
}

static karush_status crash(void *self, const karush_system *system,
                           karush_factorization *factorization, karush_error *error) {
    fputs("these are my last words", stderr);
    return raise(SIGKILL);
}

static karush_status hang(void *self, const karush_system *system,
                          karush_factorization *factorization, karush_error *error) {
    FILE *file = fopen("hanging", "w");
    fprintf(file, "%d\n", (int)getpid());
    fclose(file);
    for (;;) pause();
}

static karush_status solve(void *self, const karush_system *system, karush_solve *request,
                           karush_error *error) {
    return KARUSH_OK;
}

const karush_plugin *karush_plugin_entry(void) {
    static const karush_backend
        crashing = {sizeof crashing, {"crashing", "", KARUSH_GENERAL}, analyse, crash, solve},
        hanging = {sizeof hanging, {"hanging", "", KARUSH_GENERAL}, analyse, hang, solve},
        *const backends[] = {&crashing, &hanging};
    static const karush_plugin plugin = {sizeof plugin, KARUSH_ABI_VERSION, 2, backends};
    return &plugin;
}
