package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Programs whose system calls have been rewritten into jumps. */
@Tag("built")
@Tag("parallel")
class SystemCallsIT extends EndToEnd {
  private void compileCalls() throws IOException {
    onHost("cc -O2 -g -pthread -o calls %s/cli/src/test/c/calls.c".formatted(Launch.ROOT));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--clock measured", "--clock counted", "--clock measured --cpus 3"})
  void aProgramSeesNoDifference(String options) throws IOException {
    compileCalls();
    assertThat(inGuest("--fs none " + options, "./calls").out)
        .isEqualTo(
            """
            wrong 0
            rewritten yyyyyn
            state 1
            fault 1
            signals 0 0
            interrupted 0 100 0
            cancelled 1
            breakpoint 1
            wrong 0
            writable nnnnnn
            """);
  }

  @Test
  @Tag("heavy")
  void gdbStopsAtARewrittenCallAndStepsOverIt() throws IOException {
    compileCalls();
    String script =
        """
        ./calls for-ever & sleep 1
        gdb -q -nx -batch -p $! -ex 'x/2i by_constant' -ex 'break *the_call' -ex continue -ex stepi \
          -ex "print \\$rax == $!" -ex backtrace
        kill $!
        """;
    assertThat(inGuest("--fs none --clock counted", script).out)
        .contains("mov    $0x27,%eax", "Breakpoint 1, ", "$1 = 1", " main (");
  }

  @Test
  @Tag("heavy")
  void goAndJavaGiveWhatTheyDoOnTheHost() throws IOException {
    Files.writeString(
        scratch.resolve("Sum.java"),
        """
        void main() throws IOException {
          System.out.println(IntStream.range(0, 20_000).parallel().mapToLong(n -> {
            try (InputStream in = new FileInputStream("/dev/zero")) {
              return in.readNBytes(n).length;
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          }).sum());
        }
        """);
    onHost(
        "GOCACHE=$PWD/cache go build -o pipes %s/cli/src/test/go/pipes.go".formatted(Launch.ROOT));
    String script = "./pipes; '%s/bin/java' Sum.java".formatted(System.getProperty("java.home"));
    assertThat(inGuest("--fs none --cpus 2", script).out)
        .isEqualTo(onHost(script).out)
        .endsWith("\n199990000\n");
  }
}
