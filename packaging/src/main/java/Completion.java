import dev.fermata.cli.Fermata;
import dev.fermata.device.Catalog;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Prints the script that completes Fermata's commands and options, in bash and in zsh. */
final class Completion {
  private Completion() {}

  static void main() {
    CommandLine fermata = Fermata.commandLine();
    fermata.getSubcommands().values().forEach(command -> offerDevices(command.getCommandSpec()));
    // The script is sourced, never run.
    System.out.print(AutoComplete.bash("fermata", fermata).replaceFirst("#!.*\n", ""));
  }

  private static void offerDevices(CommandSpec command) {
    OptionSpec disk = command.findOption("--disk");
    if (disk != null) {
      command.remove(disk);
      command.addOption(disk.toBuilder().completionCandidates(Catalog.BUILT_IN_DEVICES).build());
    }
  }
}
