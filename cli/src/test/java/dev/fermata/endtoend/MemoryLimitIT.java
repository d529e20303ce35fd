package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Under the limits of a shared machine. */
@Tag("parallel")
class MemoryLimitIT extends EndToEnd {
  @ParameterizedTest
  @CsvSource({"ulimit -v 4000000, unset", "ulimit -d 393216; export MALLOC_ARENA_MAX=7, 7"})
  void theDefaultGuestRunsInTheCallersEnvironment(String limit, String arenas) throws IOException {
    String script =
        "head -c 9M /dev/zero >/mnt/f; sync; echo ${MALLOC_ARENA_MAX-unset}; env | grep -i ^fermata_; :";
    assertThat(
            onHost(
                    limit
                        + "; $FERMATA run --disk sata-ssd --disk fixed --out out -- sh -c '"
                        + script
                        + "'")
                .out)
        .isEqualTo(arenas + "\n");
    assertThat(summary("/disks/0/bytes_written")).isGreaterThan(9 << 20);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          -v 500000  | devices                                     | 1   | raise it to 786432
          -d 100000  | run -- true                                 | 125 | raise it to 393216
          -v 4000000 | run --memory 4GiB -- true                   | 125 | or run with --memory
          -v 4000000 | run --disk fixed --disk fixed --disk fixed -- true | 125 | each of 3 disks
          -v 4000000 | devices nvme-ssd,precondition=steady        | 2   | add size=32GB
          -v 786432  | replay --disk nvme-ssd --load random-write-small,requests=1G | 1 | out of memory
          """)
  @Tag("heavy")
  void whatDoesNotFitIsRefusedInOneLine(String limit, String arguments, int status, String advice)
      throws IOException {
    Launch.Result result = host("ulimit " + limit + "; $FERMATA " + arguments).finish();
    result.failedWith(status, "ulimit " + limit, advice);
    assertThat(result.err.lines().filter(line -> !line.startsWith("fermata: read "))).hasSize(1);
  }

  @Test
  @Tag("heavy")
  void aRamStoreThatFillsTheHeapNamesTheLimit() throws IOException {
    host("ulimit -v 1000000; $FERMATA run --fs none --memory 128MiB --disk fixed,store=ram -- dd if=/dev/zero of=/dev/vda bs=1M count=200 oflag=direct")
        .finish()
        .failedWith(1, "store=ram", "ulimit -v 1000000", "store=temp");
  }

  @Test
  @Tag("heavy")
  void aCloneBuildsAndTheOtherCommandsWork() throws IOException {
    assumeTrue(Files.exists(Launch.ROOT.resolve(".git")), "this tree is not a git repository");
    Launch.Result result =
        onHost(
            """
            git clone -q "file://${FERMATA%/*}" clone; ulimit -v 4000000
            clone/fermata doctor
            clone/fermata image create a.img --size 1GiB
            clone/fermata sweep --disk fixed,base=a.img --vary disk.speed=1,2 --repeat 1 --out sweep -- true
            clone/fermata sweep --over serve --disk fixed --repeat 1 --out served -- sh -c 'qemu-img info "$FERMATA_NBD"'
            """);
    assertThat(result.err).contains("building");
    assertThat(result.out).contains("This host can run Fermata");
    assertThat(rows("sweep")).hasSize(2);
  }
}
