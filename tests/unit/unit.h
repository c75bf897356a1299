// What each *_test.c defines. main.c runs it.
#pragma once

#include <check.h>

void add_tests(TCase *tests);
