package dev.fermata.fuzz;

import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Device files, starting from the built-in devices' listings. */
public final class DeviceFileFuzzer implements FuzzTarget {
  @Override
  public List<byte[]> seeds(Path scratch) {
    return FuzzedDevices.bytes(
        Stream.concat(
            Stream.of("extends = 'fixed'\nsize = '1.5G' # small\nlayers = ['faults', \"cfq\"]\n"),
            Catalog.BUILT_IN_DEVICES.stream()
                .map(name -> String.join("\n", Device.parse(name).listing()))
                .map(text -> text.replaceAll(" *#.*|(?m)^(store|description) .*", ""))));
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
