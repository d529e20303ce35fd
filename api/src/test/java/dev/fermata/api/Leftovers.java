package dev.fermata.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.store.TempStore;
import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Fails a test that leaves a thread, a process, a descriptor or a sweep's directory. */
final class Leftovers implements BeforeEachCallback, AfterEachCallback {
  /** Threads that the JDK keeps for all its users. */
  private static final String JDKS =
      "process reaper.*|ForkJoinPool-\\d+-.*|VirtualThread-.*|.*-Poller";

  private List<String> before = List.of();

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    SocketChannel.open().close(); // With its first socket, the JDK opens one that it keeps.
    before = list();
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    assertThat(list()).as("left behind").isSubsetOf(before);
  }

  private static List<String> list() throws IOException {
    List<String> things = new ArrayList<>();
    Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> !thread.getName().matches(JDKS))
        .forEach(thread -> things.add(thread.toString()));
    ProcessHandle.current().descendants().forEach(process -> things.add(process.info().toString()));
    try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
      for (Path descriptor : descriptors.toList()) {
        String target = targetOf(descriptor);
        if (!target.matches("/proc/\\d+/fd|/dev/u?random|anon_inode:.*|.*/repository/.*\\.jar|")) {
          things.add(target);
        }
      }
    }
    try (Stream<Path> files = Files.list(TempStore.defaultDirectory())) {
      files
          .map(Path::toString)
          .filter(name -> name.contains("/fermata-sweep-"))
          .forEach(things::add);
    }
    return things;
  }

  private static String targetOf(Path descriptor) {
    try {
      return Files.readSymbolicLink(descriptor).toString();
    } catch (IOException closedMeanwhile) {
      return "";
    }
  }
}
