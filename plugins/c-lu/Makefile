CFLAGS ?= -O2 -Wall -Wextra

libkarush_c_lu.so: lu.c ../include/karush_plugin.h
	$(CC) -std=c99 -shared -fPIC -I../include $(CPPFLAGS) $(CFLAGS) lu.c -o $@ $(LDFLAGS)

.PHONY: clean
clean:
	rm -f libkarush_c_lu.so
