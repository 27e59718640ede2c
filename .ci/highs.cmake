# Builds HiGHS for the tests sooner, by optimizing less.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG" CACHE STRING "")
