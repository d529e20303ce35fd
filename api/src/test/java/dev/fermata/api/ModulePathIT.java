package dev.fermata.api;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import java.io.File;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

/** A program that is a module, and has nothing of Fermata but its jars. */
@Tag("built")
class ModulePathIT {
  private static final String OF_TESTS =
      ".*/(org/junit|org/opentest4j|org/apiguardian|org/assertj|net/bytebuddy|net/jqwik|japicmp|javassist|jakarta|javax|glassfish|com/sun|angus|guava|surefire)/.*|.*/api/target/.*classes";

  private static final String MAIN =
      """
      package user;

      import dev.fermata.api.*;
      import java.nio.file.Path;

      public class Main {
        public static void main(String[] arguments) throws Exception {
          Device disk = Device.of("fixed,size=256MiB");
          if (arguments.length > 0) {
            System.out.println(dev.fermata.model.Operation.READ);
            return;
          }
          for (String trace : new String[] {"t.xz", "t.zst"}) {
            System.out.println(Replay.of(Path.of(trace)).on(disk).execute().virtualTime());
          }
          Run run = Run.of(Command.java(Main.class, "inside")).on(disk).countedClock();
          System.out.print(run.resultsIn(Path.of("out")).execute().requireSuccess().output());
          SweepResult sweep = Sweep.of(Replay.of(Path.of("t.xz")).on(disk)).repeat(2).execute();
          System.out.println(sweep.failures() + " " + sweep.rows().getFirst().seconds().ci95());
        }
      }
      """;

  @TempDir Path scratch;

  @Test
  void itRunsReplaysAndSweeps() throws Exception {
    byte[] trace = "time_ms,op,offset_bytes,length_bytes\n0,read,0,4096\n".getBytes(US_ASCII);
    Files.write(scratch.resolve("t.zst"), Zstd.compress(trace));
    try (OutputStream out =
        new XZOutputStream(Files.newOutputStream(scratch.resolve("t.xz")), new LZMA2Options(0))) {
      out.write(trace);
    }
    String jars =
        Stream.of(System.getProperty("java.class.path").split(":", -1))
            .filter(entry -> !entry.isEmpty() && !entry.matches(OF_TESTS))
            .collect(Collectors.joining(":"));
    String classes = scratch.resolve("classes").toString();
    Path module =
        Files.writeString(
            scratch.resolve("module-info.java"), "module user { requires dev.fermata.api; }");
    Path main = Files.writeString(scratch.resolve("Main.java"), MAIN);
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-p", jars, "-d", classes, "" + module, "" + main))
        .isZero();

    File output = scratch.resolve("output").toFile();
    Process process =
        new ProcessBuilder(
                List.of(
                    ThisJvm.program(),
                    "--enable-native-access=dev.fermata.core,dev.fermata.guest,com.github.luben.zstd_jni",
                    "-p",
                    jars + ":" + classes,
                    "-m",
                    "user/user.Main"))
            .directory(scratch.toFile())
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(output)
            .start();
    try {
      assertThat(process.waitFor(5, TimeUnit.MINUTES)).isTrue();
    } finally {
      process.destroyForcibly();
    }
    assertThat(output).hasContent("PT0.001S\nPT0.001S\nREAD\n[] 0.0");
    assertThat(scratch.resolve("out/report.html")).content().contains("function drawChart");
  }
}
