package dev.fermata.cli;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.UserException;
import dev.fermata.lab.DiskOptions;
import dev.fermata.net.Address;
import dev.fermata.remote.Credentials;
import dev.fermata.remote.EmulatorServer;
import dev.fermata.remote.Policy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "server",
    description = "Hold models and data for runs with server=ADDRESS.",
    sortOptions = false)
final class ServerCommand extends Subcommand {
  @Option(
      names = "--listen",
      order = FIRST,
      paramLabel = "ADDRESS",
      description = "HOST:PORT or unix:PATH. Default: ${DEFAULT-VALUE}.")
  private String listen = "127.0.0.1:7410";

  @Option(
      names = "--store-dir",
      order = FIRST,
      paramLabel = "DIR",
      description = "Let clients keep stores there, with store=NAME.")
  private @Nullable Path storeDirectory;

  @Option(
      names = "--device-dir",
      order = FIRST,
      paramLabel = "DIR",
      description = "Let clients use the DiskSim and MQSim files there.")
  private @Nullable Path deviceDirectory;

  @Option(
      names = "--tls-cert",
      order = LAST,
      paramLabel = "PEM",
      description = "The server's certificate. Needed beyond the loopback.")
  private @Nullable Path certificate;

  @Option(names = "--tls-key", order = LAST, paramLabel = "PEM", description = "Its private key.")
  private @Nullable Path key;

  @Option(
      names = "--token-file",
      order = LAST,
      paramLabel = "FILE",
      description = "The secret that clients must show. Needed beyond the loopback.")
  private @Nullable Path tokenFile;

  ServerCommand() {
    super(DiskOptions.PLUGINS);
  }

  @Override
  public Integer call() throws IOException {
    if ((certificate == null) != (key == null)) {
      throw new UserException("--tls-cert and --tls-key go together; give both");
    }
    Policy policy =
        new Policy(
            Optional.ofNullable(storeDirectory),
            Optional.ofNullable(deviceDirectory),
            DiskOptions.plugins(options()));
    Optional<SSLContext> tls =
        Optional.ofNullable(certificate)
            .map(file -> Credentials.forServer(file, requireNonNull(key)));
    try (EmulatorServer server =
        new EmulatorServer(
            Address.parse(listen),
            policy,
            tls,
            Optional.ofNullable(tokenFile).map(Credentials::token))) {
      CompletableFuture<Integer> signal = new CompletableFuture<>();
      Signals.onTermination(signal::complete);
      Thread.ofPlatform().daemon().name("listener").start(server::serve);
      Fermata.note("listening on " + server.address());
      signal.join();
    }
    return 0;
  }
}
