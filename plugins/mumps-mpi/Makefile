# Needs MUMPS and the MPI that it was built with: on Debian, libmumps-dev and libopenmpi-dev.
MPICC ?= mpicc
CFLAGS ?= -O2 -Wall -Wextra
LDLIBS ?= -ldmumps

libkarush_mumps_mpi.so: ranks.c ../mumps/backend.c ../mumps/backend.h ../include/karush_plugin.h
	$(MPICC) -std=c11 -shared -fPIC -fvisibility=hidden -pthread -I../include -I../mumps \
		$(CPPFLAGS) $(CFLAGS) ranks.c ../mumps/backend.c -o $@ $(LDFLAGS) $(LDLIBS)

.PHONY: clean
clean:
	rm -f libkarush_mumps_mpi.so
