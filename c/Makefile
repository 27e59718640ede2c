# `make` builds the libraries and the examples, `make check` tests them, `make install` copies them.
PROFILE ?= release
PREFIX ?= /usr/local
CFLAGS ?= -O2 -Wall -Wextra -Wno-unused-parameter
# What the tests run under, such as a leak checker.
RUN ?=

TARGET := $(abspath $(or $(CARGO_TARGET_DIR),../target))
OUT := $(TARGET)/$(PROFILE:dev=debug)
COMPILE = $(CC) -std=c99 -Iinclude -I../plugins/include $(CFLAGS) $< -o $@

.PHONY: all libraries check install
all: $(OUT)/c-qp $(OUT)/c-nlp

libraries:
	cargo build --locked --profile $(PROFILE) --package karush-c

$(OUT)/c-%: examples/%.c libraries
	$(COMPILE) -L$(OUT) -Wl,-rpath,$(OUT) -lkarush_c

# The examples use the shared library, and the tests the static one.
$(OUT)/c-tests: tests/api.c libraries
	$(COMPILE) $(OUT)/libkarush_c.a -lm -lpthread -ldl

# This one has the header of an earlier release beside it.
$(OUT)/c-released: ../tests/released/v1/c/program.c libraries
	$(COMPILE) -L$(OUT) -Wl,-rpath,$(OUT) -lkarush_c -lm

check: all $(OUT)/c-tests $(OUT)/c-released
	$(RUN) $(OUT)/c-tests
	$(RUN) $(OUT)/c-released
	$(RUN) $(OUT)/c-qp >$(OUT)/c-examples.txt
	$(RUN) $(OUT)/c-nlp >>$(OUT)/c-examples.txt
	grep -F 'b = 1.5: x = (0.8000, 0.7000)' $(OUT)/c-examples.txt
	grep -F 'optimal: radius 5.4193 cm, height 10.8385 cm' $(OUT)/c-examples.txt
	$(CXX) -fsyntax-only -x c++ include/karush.h

install: libraries
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/include include/karush.h
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/lib $(OUT)/libkarush_c.so $(OUT)/libkarush_c.a
