/* The plugin for MUMPS in one process. */

#include "backend.h"

/* The communicator that MUMPS's stand-in for MPI expects. */
#define USE_COMM_WORLD (-987654)

void run_job(DMUMPS_STRUC_C *mumps) {
    mumps->comm_fortran = USE_COMM_WORLD;
    run_own_share(mumps);
}

const karush_plugin *karush_plugin_entry(void) {
    static const karush_backend backend =
        BACKEND_TABLE("mumps", "MUMPS: multifrontal LDLᵀ or LU with pivoting");
    static const karush_backend *const backends[] = {&backend};
    static const karush_plugin plugin = {
        .size = sizeof plugin,
        .abi_version = KARUSH_ABI_VERSION,
        .backend_count = 1,
        .backends = backends,
    };
    return &plugin;
}
