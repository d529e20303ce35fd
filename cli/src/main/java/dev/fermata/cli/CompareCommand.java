package dev.fermata.cli;

import dev.fermata.lab.compare.Comparison;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "compare",
    description =
        "Set the results of two runs, replays or sweeps side by side, or hold one to limits.",
    sortOptions = false,
    footer = {
      "",
      "The exit status is 1 if a figure is past its limit or the new run failed, and 2 if the two cannot be compared.",
      "",
      "Example:",
      "  fermata compare main branch --limit flushes=0%% --limit sync_p99_us=10%%"
    })
final class CompareCommand extends Subcommand {
  @Option(names = "--markdown", order = LAST, description = "Print Markdown, for a pull request.")
  private boolean markdown;

  @Parameters(index = "0", paramLabel = "OLD", description = "The folder of the earlier --out.")
  private Path old = Path.of("");

  @Parameters(index = "1", paramLabel = "NEW", description = "That of the later one.")
  private Path now = Path.of("");

  CompareCommand() {
    super(Comparison.OPTIONS);
  }

  @Override
  public Integer call() {
    Comparison comparison = new Comparison(old, now, options());
    System.out.print(markdown ? comparison.toMarkdown() : comparison.toText());
    return comparison.violations().isEmpty() ? 0 : Fermata.FAILURE;
  }
}
