package dev.fermata.endtoend;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;

/** Tests that keep servers running beside their commands. */
abstract class WithServers extends EndToEnd {
  private final List<Launch> servers = new ArrayList<>();

  /** Starts a server with these arguments, which are shell text, and waits until it is ready. */
  Launch startServer(String arguments) throws IOException {
    servers.add(host("exec $FERMATA " + arguments + " 2>&1").startUntil("ing on "));
    return servers.getLast();
  }

  /** Returns the HOST:PORT that a server has printed. */
  static String addressOf(Launch server) throws IOException {
    return Pattern.compile("127\\.0\\.0\\.1:\\d+")
        .matcher(server.outSoFar())
        .results()
        .findFirst()
        .orElseThrow()
        .group();
  }

  static Launch.Result stop(Launch server) throws IOException {
    server.handle().destroy();
    return server.finish().succeeded();
  }

  @AfterEach
  void killServers() {
    servers.forEach(server -> server.handle().destroyForcibly());
  }
}
