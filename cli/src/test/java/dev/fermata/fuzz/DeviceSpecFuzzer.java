package dev.fermata.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.Spec;
import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Built-in devices with keys after them, as on the command line. */
public final class DeviceSpecFuzzer implements FuzzTarget {
  @Override
  public List<byte[]> seeds(Path scratch) {
    Stream<String> layered =
        Stream.of("faults", "redcap", "deadline", "cfq", "anticipatory", "dads")
            .map(layer -> "fixed,size=1G,layers=" + layer);
    return FuzzedDevices.bytes(
        Stream.concat(Catalog.BUILT_IN_DEVICES.stream(), layered)
            .flatMap(DeviceSpecFuzzer::withEachKey));
  }

  private static Stream<String> withEachKey(String spec) {
    return Device.parse(spec).listing().stream()
        .filter(line -> line.matches("[\\w-]+ = .*|# [\\w-]+ is not set.*"))
        .map(line ->
            line.replaceFirst("^# (\\S+) is not set", "$1=1").replaceAll("#.*|[ \"\\[\\]]", ""))
        .map(key -> spec + "," + key.replace(',', '+'));
  }

  @Override
  public void parse(byte[] input, Path scratch) {
    String text = new String(input, UTF_8);
    Spec spec = Spec.parse("device", text, "fixed");
    if (FuzzedDevices.isHarmless("extends", spec.base())
        && spec.overrides().entrySet().stream()
            .allMatch(key -> FuzzedDevices.isHarmless(key.getKey(), key.getValue()))) {
      FuzzedDevices.exercise(Device.parse(text));
    }
  }

  @Override
  public int shortRun() {
    return 5_000;
  }
}
