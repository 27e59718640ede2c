# Needs sequential MUMPS: on Debian, libmumps-seq-dev.
CFLAGS ?= -O2 -Wall -Wextra
LDLIBS ?= -ldmumps_seq

libkarush_mumps.so: backend.c serial.c backend.h ../include/karush_plugin.h
	$(CC) -std=c11 -shared -fPIC -fvisibility=hidden -pthread -I../include $(CPPFLAGS) $(CFLAGS) \
		backend.c serial.c -o $@ $(LDFLAGS) $(LDLIBS)

.PHONY: clean
clean:
	rm -f libkarush_mumps.so
