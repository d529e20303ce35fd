package dev.fermata.fuzz;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The device files that {@code fermata learn} writes. */
public final class LearnedTableFuzzer implements FuzzTarget {
  private static final String HEAD =
      """
      model = "table"
      measured-size = "8KiB"
      size = "1GiB"
      rotational = true
      cache-segments = 2
      min-read-ahead = "4KiB"
      max-read-ahead = "64KiB"
      buffered-writes = 4
      flush-latency = "1ms"
      """;

  /** So small a drive has two columns. */
  private static String table(String name, String row) {
    return name + "-us = [" + row.repeat(32) + "]\n";
  }

  @Override
  public List<byte[]> seeds(Path scratch) {
    return FuzzedDevices.bytes(
        Stream.of(
            HEAD + table("read-miss", "5,9,") + table("read-hit", "1,0,"),
            HEAD
                + table("write", "0,7,")
                + table("write-accepted", "1,1,")
                + table("write-sustained", "2,3,")));
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    FuzzedDevices.tryFile(input, scratch);
  }

  @Override
  public int shortRun() {
    return 4_000;
  }
}
