package dev.fermata.cli;

import dev.fermata.lab.learn.Learner;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "learn",
    description = "Measure a drive, a file, another device or a trace into a table model.",
    sortOptions = false)
final class LearnCommand extends Subcommand {
  @Parameters(
      paramLabel = "TARGET",
      description =
          "A block device or file, a device as for --disk, or a trace with measured times.")
  private String target = "";

  @Option(
      names = "--out",
      order = FIRST,
      paramLabel = "FILE",
      required = true,
      description = "The device file to write.")
  private Path out = Path.of("");

  LearnCommand() {
    super(Learner.OPTIONS);
  }

  @Override
  public Integer call() throws IOException {
    System.out.print(new Learner(target, options(), out, Fermata.OBSERVER).learn().toText());
    return 0;
  }
}
