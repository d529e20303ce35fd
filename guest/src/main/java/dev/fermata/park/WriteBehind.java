package dev.fermata.park;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;

/** Has the host write files to its disk while they are still being made, and not only after. */
public final class WriteBehind implements Closeable {
  private static final long PAUSE_NS = 10_000_000;

  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private volatile boolean closed;

  /** The files need not exist yet. */
  public WriteBehind(List<Path> files) {
    Thread.ofPlatform().daemon().name("write-behind").start(() -> work(files));
  }

  private void work(List<Path> files) {
    try {
      while (!closed) {
        LockSupport.parkNanos(PAUSE_NS);
        for (Path file : files.stream().filter(Files::exists).toList()) {
          try (FileChannel channel = FileChannel.open(file)) {
            channel.force(false);
          }
        }
      }
      ended.complete(true);
    } catch (IOException | RuntimeException e) {
      ended.completeExceptionally(e);
    }
  }

  /** The host reports a failed write only once, so this passes it on. */
  @Override
  public void close() throws IOException {
    closed = true;
    try {
      ended.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof IOException failure ? failure : new IOException(e);
    }
  }
}
