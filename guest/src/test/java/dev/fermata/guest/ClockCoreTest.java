package dev.fermata.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the unit tests in {@code src/test/c}. */
class ClockCoreTest {
  /**
   * Where the host randomises addresses widely, gcc 12's address sanitizer crashes in a relocatable
   * program. Its leak check needs ptrace, and the core allocates nothing.
   */
  private static final String SANITIZED =
      "-O1 -g -no-pie -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all";

  @ParameterizedTest
  @ValueSource(strings = {"-O2", SANITIZED})
  void theCoresOwnTestsPass(String flags, @TempDir Path scratch) throws IOException {
    String script =
        """
        "$CC" -std=gnu11 -Wall -Wextra -Werror %s -iquote "$CORE" -o tests "$CORE"/*.c "$TESTS"/*.c
        ASAN_OPTIONS=detect_leaks=0 ./tests
        """
            .formatted(flags);
    assertThat(NativeSources.run(scratch, script)).matches("[1-9]\\d* tests, 0 failures\n");
  }
}
