package dev.fermata.fuzz;

import dev.fermata.config.Spec;
import dev.fermata.config.TextFiles;
import dev.fermata.device.Device;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** MQSim's ssdconfig.xml. */
public final class MqsimFuzzer implements FuzzTarget {
  @Override
  public List<byte[]> seeds(Path scratch) {
    String toy =
        TextFiles.read(Path.of("../core/src/test/resources/dev/fermata/device/mqsim/toy.xml"))
            .replaceAll("(?m)^ +", "");
    return FuzzedDevices.bytes(
        Stream.of(
            toy,
            toy.replace("NVME", "SATA").replace("TLC", "MLC").replace(">ERASE", ">PROGRAM"),
            toy.replace(">true", ">FALSE").replace(">false", ">TRUE")));
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    Path file = Files.write(scratch.resolve("ssdconfig.xml"), input);
    FuzzedDevices.exercise(Device.parse(Spec.escape(file.toString())));
  }

  @Override
  public int shortRun() {
    return 3_000;
  }
}
