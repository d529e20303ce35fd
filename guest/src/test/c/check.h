/* The core's unit tests. ClockCoreTest builds and runs them. */
#pragma once

#include <stdint.h>

void check_register(const char* name, void (*test)(void));
void check_equal(const char* file, int line, const char* text, int64_t actual, int64_t expected);

#define TEST(name)                                                                                \
  static void name(void);                                                                         \
  __attribute__((constructor)) static void register_##name(void) { check_register(#name, name); } \
  static void name(void)

#define EQUAL(actual, expected) check_equal(__FILE__, __LINE__, #actual, actual, expected)
