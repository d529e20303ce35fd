#include "check.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_TESTS = 256 };

static struct {
  const char* name;
  void (*run)(void);
} tests[MAX_TESTS];
static int count, current, failures;

void check_register(const char* name, void (*test)(void)) {
  if (count == MAX_TESTS) abort();
  tests[count].name = name;
  tests[count++].run = test;
}

void check_equal(const char* file, int line, const char* text, int64_t actual, int64_t expected) {
  if (actual == expected) return;
  failures++;
  printf("%s:%d: %s: %s is %" PRId64 ", not %" PRId64 "\n", file, line, tests[current].name, text,
         actual, expected);
}

int main(void) {
  for (current = 0; current < count; current++) tests[current].run();
  printf("%d tests, %d failures\n", count, failures);
  return failures > 0 || count == 0;
}
