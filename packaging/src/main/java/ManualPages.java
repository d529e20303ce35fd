import dev.fermata.cli.Fermata;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.asciidoctor.Asciidoctor;
import org.asciidoctor.Options;
import org.asciidoctor.SafeMode;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.codegen.docgen.manpage.ManPageGenerator;

/**
 * Writes a manual page for each command. Picocli turns its model into AsciiDoc, and Asciidoctor
 * turns that into roff.
 */
final class ManualPages {
  /** The help is plain text, in which "--", "..." and apostrophes must stay as they are typed. */
  private static final Pattern TYPOGRAPHY =
      Pattern.compile("(?<= )--(?= )|(?<=\\w)--(?=\\w)|\\.\\.\\.|(?<=\\w)'(?=\\p{Alpha})");

  private static final Pattern COMMAND_LINK = Pattern.compile("xref:([\\w-]+)\\.adoc\\[.*?]");

  private ManualPages() {}

  /** Takes the directory to write in, and a file of further sections for fermata(1). */
  static void main(String[] arguments) throws IOException {
    Path directory = Files.createDirectories(Path.of(arguments[0]));
    String overview = Files.readString(Path.of(arguments[1]));
    Options roff =
        Options.builder().backend("manpage").safe(SafeMode.SAFE).standalone(true).build();
    try (Asciidoctor asciidoctor = Asciidoctor.Factory.create()) {
      for (CommandSpec command : withSubcommands(Fermata.commandLine().getCommandSpec()).toList()) {
        String page =
            asciiDoc(command)
                + notes(command)
                + (command.parent() == null ? "\n" + overview : seeAlso(command));
        Files.writeString(directory.resolve(name(command) + ".1"), asciidoctor.convert(page, roff));
      }
    }
  }

  private static String asciiDoc(CommandSpec command) {
    StringWriter generated = new StringWriter();
    ManPageGenerator.writeSingleManPage(new PrintWriter(generated), command);
    String text = generated.toString();
    // Picocli leaves the lines of a custom synopsis to be filled into one paragraph.
    for (String line : command.usageMessage().customSynopsis()) {
      text = text.replace(line + "\n", line.strip() + "\n\n");
    }
    text = COMMAND_LINK.matcher(text).replaceAll("*$1*(1)");
    return TYPOGRAPHY.matcher(text).replaceAll("\\\\$0");
  }

  /** Picocli leaves out a footer that has no heading. Its indented lines are commands to type. */
  private static String notes(CommandSpec command) {
    String[] footer = command.usageMessage().footer();
    if (footer.length == 0) {
      return "";
    }
    String text = String.join("\n", footer).formatted().replaceAll("(?m)^(\\S.*)\n(?= )", "$1\n\n");
    return "\n== Notes\n\n" + text + "\n";
  }

  private static String seeAlso(CommandSpec command) {
    return Stream.iterate(command.parent(), Objects::nonNull, CommandSpec::parent)
        .map(parent -> "*" + name(parent) + "*(1)")
        .collect(Collectors.joining(", ", "\n== See also\n\n", "\n"));
  }

  private static Stream<CommandSpec> withSubcommands(CommandSpec command) {
    return Stream.concat(
        Stream.of(command),
        command.subcommands().values().stream()
            .map(CommandLine::getCommandSpec)
            .flatMap(ManualPages::withSubcommands));
  }

  private static String name(CommandSpec command) {
    return command.qualifiedName("-");
  }
}
