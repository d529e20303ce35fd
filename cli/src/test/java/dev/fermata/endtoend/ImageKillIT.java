package dev.fermata.endtoend;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.store.image.Base;
import dev.fermata.store.image.Image;
import dev.fermata.store.image.Images;
import dev.fermata.store.image.Merge;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Kills a process that writes, snapshots and merges an image, at hundreds of random instants. */
@Tag("parallel")
class ImageKillIT extends EndToEnd {
  private static final int SECTORS = 4096;

  /** Step n writes or discards a range that follows from n. */
  private record Step(int number, int first, int count) {
    static Step of(int number) {
      Random random = new Random(number * 0x9e3779b97f4a7c15L);
      int first = random.nextInt(SECTORS);
      return new Step(number, first, 1 + random.nextInt(Math.min(SECTORS - first, 100)));
    }

    int stamp() {
      return number % 9 == 0 ? 0 : number;
    }
  }

  /** Prints each step's number when it is done, which is when a front end would acknowledge it. */
  static final class Writer {
    private Writer() {}

    static void main(String[] arguments) throws IOException {
      Path file = Path.of(arguments[0]);
      for (int number = Integer.parseInt(arguments[1]); ; ) {
        try (Image image = Image.open(file, Base.Servers.NONE)) {
          do {
            Step step = Step.of(number);
            ByteBuffer data = ByteBuffer.allocate(512 * step.count());
            while (data.hasRemaining()) {
              data.putInt(step.stamp());
            }
            if (step.stamp() == 0) {
              image.discard(512L * step.first(), data.limit());
            } else {
              image.write(512L * step.first(), data.flip());
            }
            System.out.println(number);
          } while (++number % 60 != 0);
        }
        if (number % 120 == 0) {
          Images.snapshot(file, file.resolveSibling("snapshot" + number), Base.Servers.NONE);
        } else {
          new Merge(file, Optional.empty(), true, true, Optional.empty())
              .run(Base.Servers.NONE, _ -> {});
        }
      }
    }
  }

  @Test
  @Tag("heavy")
  @Timeout(600)
  void nothingThatWasAcknowledgedIsLost() throws IOException {
    Path file = scratch.resolve("image");
    Images.create(file, 512L * SECTORS);
    int[] stamps = new int[SECTORS];
    Random random = new Random(1);
    int next = 1;
    for (int kill = 0; kill < 200; kill++) {
      Process writer =
          new ProcessBuilder(
                  System.getProperty("java.home") + "/bin/java",
                  "-XX:TieredStopAtLevel=1",
                  "-XX:+UseSerialGC",
                  "--enable-native-access=ALL-UNNAMED",
                  "-cp",
                  "../core/target/classes:target/test-classes",
                  Writer.class.getName(),
                  file.toString(),
                  String.valueOf(next))
              .redirectErrorStream(true)
              .start();
      try (BufferedReader acknowledged = writer.inputReader(UTF_8)) {
        String line = acknowledged.readLine();
        LockSupport.parkNanos(random.nextInt(40_000_000));
        writer.toHandle().destroyForcibly();
        for (; line != null; line = acknowledged.readLine()) {
          assertThat(line).isEqualTo(String.valueOf(next));
          Step step = Step.of(next++);
          Arrays.fill(stamps, step.first(), step.first() + step.count(), step.stamp());
        }
      }
      assertThat(writer.onExit().join().exitValue()).isEqualTo(128 + 9);
      check(file, stamps, Step.of(next));
    }
  }

  /**
   * The step that was under way may have reached any of its sectors. The next writer does it again.
   */
  private static void check(Path file, int[] stamps, Step unfinished) throws IOException {
    ByteBuffer all = ByteBuffer.allocate(512 * SECTORS);
    try (Base image = Base.open(file, Base.Servers.NONE)) {
      image.read(0, all);
    }
    for (int at = 0; at < all.limit(); at += Integer.BYTES) {
      int sector = at / 512;
      boolean underWay =
          sector >= unfinished.first()
              && sector < unfinished.first() + unfinished.count()
              && all.getInt(512 * sector) == unfinished.stamp();
      if (all.getInt(at) != (underWay ? unfinished.stamp() : stamps[sector])) {
        assertThat(all.getInt(at))
            .as("sector %d before step %d", sector, unfinished.number())
            .isEqualTo(stamps[sector]);
      }
    }
  }
}
