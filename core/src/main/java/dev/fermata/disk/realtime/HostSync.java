package dev.fermata.disk.realtime;

import dev.fermata.store.Store;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Syncs a store in a thread of its own, so that only the answers that need it wait for the host's
 * disk. One sync serves all who asked before it began. Its methods are for the serving thread.
 */
final class HostSync {
  private final Store store;
  private final Thread thread = Thread.ofPlatform().daemon().name("sync").unstarted(this::work);
  private final AtomicLong asked = new AtomicLong();
  private volatile long done;
  private volatile long doneAtNs;
  private volatile boolean stopped;

  /** It stays: Linux reports lost data once, and a later sync would succeed without it. */
  private volatile @Nullable Exception failure;

  HostSync(Store store) {
    this.store = store;
    thread.start();
  }

  /** Asks for a sync of every change so far, and returns a ticket for it, counting from 1. */
  long ask() {
    long ticket = asked.incrementAndGet();
    LockSupport.unpark(thread);
    return ticket;
  }

  /** Returns the latest ticket whose sync has ended. */
  long done() {
    return done;
  }

  long doneAtNs() {
    return doneAtNs;
  }

  @Nullable IOException failure() {
    if (failure instanceof RuntimeException fatal) {
      throw fatal; // Such as the loss of the store's server.
    }
    return (IOException) failure;
  }

  private void work() {
    while (!stopped) {
      long ticket = asked.get();
      if (ticket == done) {
        LockSupport.park();
        continue;
      }
      try {
        boolean _ = store.sync();
      } catch (IOException | RuntimeException e) {
        failure = e;
      }
      doneAtNs = PacedDisk.nowNs();
      done = ticket;
    }
  }

  /** The thread is not interrupted, which would close the store's file. */
  void stop() {
    stopped = true;
    LockSupport.unpark(thread);
  }
}
