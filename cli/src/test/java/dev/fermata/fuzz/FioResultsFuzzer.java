package dev.fermata.fuzz;

import dev.fermata.config.Options;
import dev.fermata.config.Spec;
import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.lab.Observer;
import dev.fermata.lab.learn.Learner;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** fio's JSON, and the model that is learned from it. */
public final class FioResultsFuzzer implements FuzzTarget {
  private static String job(int group, String options, String direction, int iops) {
    return """
    {"groupid":%d,"usr_cpu":40,"job options":{"direct":"1",%s},"%s":{"iops":%d,"bw":%d,"lat_ns":{"mean":99000},
    "clat_ns":{"min":9,"mean":98000,"percentile":{"1.0":70000,"99.0":200000}}}}\
    """
        .formatted(group, options, direction, iops, 4 * iops);
  }

  @Override
  public List<byte[]> seeds(Path scratch) {
    String alone = job(0, "\"rw\":\"randread\"", "read", 10_000);
    return FuzzedDevices.bytes(
        Stream.of(
                job(1, "\"rw\":\"randread\",\"iodepth\":\"8\"", "read", 80_000),
                job(1, "\"rw\":\"write\",\"fsync\":\"1\"", "write", 900),
                job(0, "\"rw\":\"randwrite\",\"iodepth\":\"2\"", "write", 20_000))
            .map(other -> "{\"jobs\":[" + alone + "," + other + "]}"));
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    Path results = Files.write(scratch.resolve("results.json"), input);
    Path learned = scratch.resolve("learned.toml");
    String _ =
        new Learner(List.of(results.toString()), Options.NONE, learned, Observer.SILENT)
            .learn()
            .toText();
    try {
      FuzzedDevices.exercise(Device.parse(Spec.escape(learned.toString())));
    } catch (UserException e) {
      throw new IllegalStateException("it has written a file that it refuses", e);
    }
  }

  @Override
  public int shortRun() {
    return 2_000;
  }
}
