package dev.fermata.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.lab.sweep.SweepFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Sweep files, with their ranges and metrics. */
public final class SweepFileFuzzer implements FuzzTarget {
  @Override
  public List<byte[]> seeds(Path scratch) {
    return List.of(
        """
        format = 1
        title = "Speeds"
        disk = ["fixed", "sd-card"]
        command = "cp -r /etc /mnt"
        [vary]
        "disk.speed" = ["1..9..2", 20]
        memory = "64MiB..256MiB..64MiB"
        [metrics]
        iops = 'IOPS=([0-9.]+)'
        """
            .getBytes(UTF_8));
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    SweepFile.read(Files.write(scratch.resolve("sweep.toml"), input));
  }

  @Override
  public int shortRun() {
    return 5_000;
  }
}
