#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include <check.h>

/* Each test program defines this; main() runs what it adds. */
void add_tests(TCase *tests);

#endif
