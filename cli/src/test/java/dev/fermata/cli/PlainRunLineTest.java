package dev.fermata.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.lab.run.Runner;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlainRunLineTest {
  private static final List<String> VALUES =
      List.of(
          "fixed,latency=5ms",
          "1",
          "a b",
          "\"a\"",
          "${sys:user.name}",
          "@file",
          "run",
          "=",
          "",
          "-1",
          "-q",
          "--",
          "--out",
          "--help",
          "-h");

  private static RunRequest byPicocli(List<String> arguments) {
    RunCommand command = new RunCommand();
    var _ =
        command
            .toCommandLine()
            .setExpandAtFiles(false)
            .parseArgs(arguments.stream().skip(1).toArray(String[]::new));
    return command.request();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"run -- true", "run -q --out here --disk=fixed --disk sata-ssd -- ls -q -- x"})
  void theUsualLinesArePlain(String line) {
    List<String> arguments = List.of(line.split(" "));
    assertThat(RunRequest.ofPlainLine(arguments)).contains(byPicocli(arguments));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"run --help -- true", "run --dsik a -- true", "run --", "run ls", "sweep -- true"})
  void theOthersAreLeftAlone(String line) {
    assertThat(RunRequest.ofPlainLine(List.of(line.split(" ")))).isEmpty();
  }

  @Test
  void whateverItAcceptsPicocliReadsTheSameWay() {
    List<String> names =
        Stream.concat(Runner.OPTIONS.names().stream(), Stream.of("out", "quiet", "help")).toList();
    Random random = new Random(1);
    int accepted = 0;
    for (int i = 0; i < 3000; i++) {
      List<String> arguments = new ArrayList<>(List.of("run"));
      for (int options = random.nextInt(5); options > 0; options--) {
        String name = "--" + names.get(random.nextInt(names.size()));
        String value = VALUES.get(random.nextInt(VALUES.size()));
        switch (random.nextInt(8)) {
          case 0 -> arguments.add(name);
          case 1 -> arguments.add(value);
          case 2, 3, 4 -> arguments.add(name + "=" + value);
          default -> arguments.addAll(List.of(name, value));
        }
      }
      arguments.addAll(List.of("--", VALUES.get(random.nextInt(VALUES.size()))));
      Optional<RunRequest> plain = RunRequest.ofPlainLine(arguments);
      if (plain.isPresent()) {
        accepted++;
        assertThat(plain).as("%s", arguments).contains(byPicocli(arguments));
      }
    }
    assertThat(accepted).isGreaterThan(500);
  }
}
