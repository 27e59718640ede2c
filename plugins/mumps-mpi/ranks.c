/* The plugin for MUMPS over MPI. Rank 0 runs Karush and holds the matrix. The other ranks stay in
 * start and repeat each of its MUMPS jobs, so that every rank computes and keeps part of the factors. */

#include <mpi.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

#include "backend.h"

/* Not one of MUMPS's jobs: it sends the other ranks home. */
#define JOB_DISMISS 0

typedef struct {
    int64_t job;
    int64_t instance; /* Its address on rank 0. */
    int64_t symmetry;
} command;

/* Another rank's share of one of rank 0's instances. */
typedef struct share {
    int64_t instance;
    struct share *next;
    DMUMPS_STRUC_C mumps;
} share;

/* A copy of MPI_COMM_WORLD, whose messages cannot mix with those of a program that also uses MPI. */
static MPI_Comm ranks;
/* Loadings that overlap share one start. */
static int loadings;
static bool owns_mpi;
static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;

static command broadcast(command sent) {
    MPI_Bcast(&sent, sizeof sent / sizeof sent.job, MPI_INT64_T, 0, ranks);
    return sent;
}

void run_job(DMUMPS_STRUC_C *mumps) {
    broadcast((command){mumps->job, (int64_t)(intptr_t)mumps, mumps->sym});
    mumps->comm_fortran = MPI_Comm_c2f(ranks);
    run_own_share(mumps);
}

static void serve(void) {
    share *shares = NULL;
    for (command next; (next = broadcast((command){0})).job != JOB_DISMISS;) {
        share **link = &shares;
        while (*link && (*link)->instance != next.instance) link = &(*link)->next;
        if (!*link && !(*link = calloc(1, sizeof **link))) MPI_Abort(ranks, EXIT_FAILURE);
        share *own = *link;
        own->instance = next.instance;
        own->mumps.job = (MUMPS_INT)next.job;
        own->mumps.sym = (MUMPS_INT)next.symmetry;
        own->mumps.par = 1;
        own->mumps.comm_fortran = MPI_Comm_c2f(ranks);
        run_own_share(&own->mumps);
        if (next.job == JOB_END) {
            *link = own->next;
            free(own);
        }
    }
}

static void leave(void) {
    MPI_Comm_free(&ranks);
    if (owns_mpi) MPI_Finalize();
}

static karush_status join(karush_error *error) {
    int is_initialized, is_finalized, level, rank;
    MPI_Finalized(&is_finalized);
    if (is_finalized)
        return karush_fail(error, "MPI has ended in this process and cannot start again. Load the "
                                  "plugin once, and keep its registry or solver");
    MPI_Initialized(&is_initialized);
    owns_mpi = !is_initialized;
    if (owns_mpi && MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level) != MPI_SUCCESS)
        return karush_fail(error, "MPI could not start");
    MPI_Comm_dup(MPI_COMM_WORLD, &ranks);
    MPI_Comm_rank(ranks, &rank);
    if (rank == 0) return KARUSH_OK;
    serve();
    leave();
    return KARUSH_SERVED;
}

static karush_status start(karush_error *error) {
    pthread_mutex_lock(&loading);
    karush_status status = loadings > 0 ? KARUSH_OK : join(error);
    if (status == KARUSH_OK) loadings++;
    pthread_mutex_unlock(&loading);
    return status;
}

static void finish(void) {
    pthread_mutex_lock(&loading);
    if (--loadings == 0) {
        broadcast((command){.job = JOB_DISMISS});
        leave();
    }
    pthread_mutex_unlock(&loading);
}

const karush_plugin *karush_plugin_entry(void) {
    static const karush_backend backend =
        BACKEND_TABLE("mumps-mpi", "MUMPS with its factors spread over the ranks of mpirun");
    static const karush_backend *const backends[] = {&backend};
    static const karush_plugin plugin = {
        .size = sizeof plugin,
        .abi_version = KARUSH_ABI_VERSION,
        .backend_count = 1,
        .backends = backends,
        .start = start,
        .finish = finish,
    };
    return &plugin;
}
