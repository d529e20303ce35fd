package dev.fermata.device.disksim;

import dev.fermata.config.TextFiles;
import dev.fermata.model.Drive;
import dev.fermata.model.Drive.Arrival;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/**
 * The drive of {@code toy.diskspecs}: a turn takes 10 ms and a sector 0.1 ms, there are two heads
 * and no skew, and a seek takes 3 ms.
 */
final class ToyDrive {
  private ToyDrive() {}

  /**
   * Saves it with parameters changed, each given as {@code name = value}, or several with
   * semicolons between them. Those that it lacks are added to the controller's.
   */
  static String save(Path directory, String... changes) throws IOException {
    String text = TextFiles.resource(ToyDrive.class.getResourceAsStream("toy.diskspecs"));
    for (String change : String.join("; ", changes).split("; ", -1)) {
      if (!change.isEmpty()) {
        String name = change.substring(0, change.indexOf('='));
        Matcher old = Pattern.compile(Pattern.quote(name) + "= (\\[.*]|[\\w.]+)").matcher(text);
        text =
            old.find()
                ? old.replaceFirst(change)
                : text.replaceFirst("\n}\n$", ",\n" + change + "\n}\n");
      }
    }
    Files.writeString(
        directory.resolve("toy.seek"),
        "Seek distances measured: 3\r\n1,\t1.0\r\n101, 3.0, 0.2\r\n2101, 5\r\n");
    return Files.writeString(directory.resolve("toy.diskspecs"), text).toString();
  }

  /**
   * Returns when the last of some requests ends. Each is like {@code r 2.5 10 4}: ms, sector,
   * count.
   */
  static double lastMs(String spec, String requests) {
    Arrival[] arrivals =
        Pattern.compile("; ")
            .splitAsStream(requests)
            .map(ToyDrive::request)
            .toArray(Arrival[]::new);
    return Math.round(LongStream.of(Drive.completions(spec, arrivals)).max().orElseThrow() / 1e3)
        / 1e3;
  }

  private static Arrival request(String text) {
    String[] fields = text.split(" ", -1);
    long atNs = Math.round(Double.parseDouble(fields[1]) * 1e6);
    long offsetBytes = Long.parseLong(fields[2]) * 512;
    long lengthBytes = Long.parseLong(fields[3]) * 512;
    return fields[0].equals("r")
        ? Drive.read(atNs, offsetBytes, lengthBytes)
        : Drive.write(atNs, offsetBytes, lengthBytes);
  }
}
