package dev.fermata.guest;

import dev.fermata.host.Kernel;
import dev.fermata.linux.Descriptor;
import dev.fermata.linux.Session;
import dev.fermata.park.HostFiles;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The User-Mode Linux process, and the pipes, sockets and shared memory that connect to it. */
final class KernelProcess implements AutoCloseable {
  private static final String OWN_DESCRIPTOR = "/proc/self/fd/";
  private static final int VIRTIO_ID_BLOCK = 2;

  /** Longer than a busy guest computes between two requests. */
  private static final long SPIN_NS = 500_000;

  private final MemorySegment token = Arena.ofAuto().allocate(1);
  private final List<Descriptor> ours = new ArrayList<>();
  private final List<Descriptor> theirs;
  private final List<Descriptor> diskSockets = new ArrayList<>();
  private final RunSettings settings;
  private final Kernel kernel;
  private final Descriptor console;
  private final Descriptor questions;
  private final Descriptor answers;
  private final Mailbox mailbox;
  private final Map<Integer, Descriptor> hostFiles;
  private @Nullable Session session;

  /** Makes the channels; {@link #start} then boots. */
  KernelProcess(RunSettings settings, Kernel kernel, HostCosts costs, Optional<Resumption> from)
      throws IOException {
    this.settings = settings;
    this.kernel = kernel;
    Path natives = settings.nativeDirectory();
    Path library =
        from.map(Resumption::library)
            .or(settings::library)
            .orElse(
                natives.resolve(
                    kernel.isFermatas() ? "libfermata-machine.so" : "libfermata-clock.so"));
    Path init =
        from.map(plan -> plan.parked().checked(Parker.INIT))
            .orElse(natives.resolve("fermata-init"));
    hostFiles = from.isPresent() ? HostFiles.open(from.get().parked()) : Map.of();
    Descriptor[] byNumber = new Descriptor[Protocol.FD_FIRST_DISK + settings.devices().size()];
    Descriptor nothing = Descriptor.openForReading(Path.of("/dev/null"));
    byNumber[Protocol.FD_STDIN] = nothing;
    byNumber[Protocol.FD_DOORBELL] = nothing; // Holds the number for the library.
    Descriptor.Pair consolePipe = Descriptor.pipe();
    console = keep(consolePipe.first());
    byNumber[Protocol.FD_STDOUT] = consolePipe.second();
    byNumber[Protocol.FD_CONSOLE] = consolePipe.second();
    Descriptor.Pair questionPipe = Descriptor.pipe();
    questions = keep(questionPipe.first());
    byNumber[Protocol.FD_ASK] = questionPipe.second();
    Descriptor.Pair answerPipe = Descriptor.pipe();
    answers = keep(answerPipe.second());
    byNumber[Protocol.FD_ANSWER] = answerPipe.first();
    Descriptor memory = Descriptor.memoryFile(Protocol.MAILBOX_BYTES);
    mailbox =
        new Mailbox(memory.map(Protocol.MAILBOX_BYTES, Arena.ofAuto()), settings.clock(), costs);
    from.ifPresent(plan -> mailbox.askForRevival(plan.hasChanges()));
    byNumber[Protocol.FD_MAILBOX] = memory;
    // Passed as descriptors, since neither LD_PRELOAD nor the kernel's command line takes every
    // path.
    byNumber[Protocol.FD_LIBRARY] = Descriptor.openForReading(library);
    byNumber[Protocol.FD_INIT] = Descriptor.openForReading(init);
    for (int disk = 0; disk < settings.devices().size(); disk++) {
      Descriptor.Pair sockets = Descriptor.socketPair();
      diskSockets.add(keep(sockets.first()));
      byNumber[Protocol.FD_FIRST_DISK + disk] = sockets.second();
    }
    theirs = List.of(byNumber);
  }

  private Descriptor keep(Descriptor descriptor) {
    ours.add(descriptor);
    return descriptor;
  }

  int cpus() {
    return settings.clock().cpus();
  }

  Session start() throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                kernel.file().toString(),
                "mem=" + Math.ceilDiv(settings.get(RunOptions.MEMORY), 1 << 20) + "M",
                "root=/dev/root",
                "rootfstype=hostfs",
                "ro",
                "init=" + OWN_DESCRIPTOR + Protocol.FD_INIT,
                "noreboot",
                "lpj=30000000", // About right for any CPU, and saves timing a delay loop.
                "uml_dir=/dev/null", // No management console, and so no files in the user's home.
                "loglevel=7",
                "pty.legacy_count=0", // Each would cost the boot a host process.
                "con=null",
                "ssl=null",
                "con0=null,fd:" + Protocol.FD_CONSOLE,
                "con1=fd:" + Protocol.FD_DOORBELL + ",null"));
    if (kernel.isFermatas()) {
      command.add("ncpus=" + cpus());
      command.add("rotational_disks=" + rotationalDisks());
    }
    for (int disk = 0; disk < diskSockets.size(); disk++) {
      command.add(
          "virtio_uml.device=" + Protocol.DISK_SOCKET_PREFIX + disk + ":" + VIRTIO_ID_BLOCK);
    }
    try {
      session =
          Session.start(
              command,
              List.of("LD_PRELOAD=" + OWN_DESCRIPTOR + Protocol.FD_LIBRARY, "TMPDIR=/dev/shm"),
              theirs,
              hostFiles);
      return session;
    } finally {
      closeTheirs();
    }
  }

  /** Returns a bit for each. */
  private long rotationalDisks() {
    return IntStream.range(0, settings.devices().size())
        .filter(disk -> settings.devices().get(disk).traits().rotational())
        .mapToLong(disk -> 1L << disk)
        .sum();
  }

  private void closeTheirs() {
    theirs.forEach(Descriptor::close);
    hostFiles.values().forEach(Descriptor::close);
  }

  boolean canBeParked() {
    return kernel.isFermatas();
  }

  /** Returns the running kernel's folder in /proc. */
  Path folder() {
    return Objects.requireNonNull(session).folder();
  }

  Path linkTo(int descriptor) {
    return folder().resolve("fd").resolve(String.valueOf(descriptor));
  }

  /** Opens a file that the kernel has open, for reading and writing. */
  FileChannel openFile(int descriptor) throws IOException {
    return FileChannel.open(linkTo(descriptor), StandardOpenOption.READ, StandardOpenOption.WRITE);
  }

  Mailbox mailbox() {
    return mailbox;
  }

  Descriptor console() {
    return console;
  }

  Descriptor diskSocket(int disk) {
    return diskSockets.get(disk);
  }

  /** Waits until the library asks something. Returns false once the guest has ended. */
  boolean awaitQuestion(boolean spin) throws IOException {
    for (long startNs = System.nanoTime();
        spin && !mailbox.hasQuestion() && System.nanoTime() - startNs < SPIN_NS; ) {
      Thread.onSpinWait();
    }
    while (!mailbox.hasQuestion()) {
      if (mailbox.prepareToSleep() && questions.read(token) == 0) {
        return false;
      }
    }
    return true;
  }

  /** Lets the guest go on. Returns false if it has been killed meanwhile. */
  boolean releaseGuest() {
    try {
      if (mailbox.publishAnswer()) {
        answers.write(token);
      }
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  @Override
  public void close() {
    ours.forEach(Descriptor::close);
    closeTheirs();
  }
}
