package dev.fermata.guest;

import dev.fermata.host.Kernel;
import dev.fermata.linux.Descriptor;
import dev.fermata.linux.Session;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The running kernel, and the channels to it. Nothing of a run exists in the file system. */
final class KernelProcess implements AutoCloseable {
  // Positions in the list of descriptors below; mailbox.h has the others.
  private static final String LIBRARY = "/proc/self/fd/6";
  private static final String INIT = "/proc/self/fd/7";
  private static final int DOORBELL_FD = 8;

  private static final int VIRTIO_ID_BLOCK = 2;

  /** Longer than a busy guest computes between two requests. */
  private static final long SPIN_NS = 500_000;

  private final MemorySegment token = Arena.ofAuto().allocate(1);
  private final List<Descriptor> ours = new ArrayList<>();
  private final List<Descriptor> theirs = new ArrayList<>();
  private final List<Descriptor> diskSockets = new ArrayList<>();
  private final Descriptor console;
  private final Descriptor questions;
  private final Descriptor answers;
  private final Mailbox mailbox;

  /** Makes the channels; {@link #start} then boots. */
  KernelProcess(RunSettings settings) throws IOException {
    Descriptor nothing = Descriptor.openForReading(Path.of("/dev/null"));
    theirs.add(nothing);
    console = keepFirst(Descriptor.pipe());
    theirs.add(theirs.getLast());
    questions = keepFirst(Descriptor.pipe());
    Descriptor.Pair answerPipe = Descriptor.pipe();
    answers = answerPipe.second();
    ours.add(answers);
    theirs.add(answerPipe.first());
    theirs.add(Descriptor.memoryFile(Mailbox.SIZE_BYTES));
    mailbox =
        new Mailbox(theirs.getLast().map(Mailbox.SIZE_BYTES, Arena.ofAuto()), settings.clock());
    // Passed as descriptors, since neither LD_PRELOAD nor the kernel's command line takes every
    // path.
    theirs.add(
        Descriptor.openForReading(settings.nativeDirectory().resolve("libfermata-clock.so")));
    theirs.add(Descriptor.openForReading(settings.nativeDirectory().resolve("fermata-init")));
    theirs.add(nothing); // Holds the doorbell's number for the library.
    for (int disk = 0; disk < settings.devices().size(); disk++) {
      diskSockets.add(keepFirst(Descriptor.socketPair()));
    }
  }

  private Descriptor keepFirst(Descriptor.Pair pair) {
    ours.add(pair.first());
    theirs.add(pair.second());
    return pair.first();
  }

  Session start(Kernel kernel, long memoryBytes) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                kernel.file().toString(),
                "mem=" + Math.ceilDiv(memoryBytes, 1 << 20) + "M",
                "root=/dev/root",
                "rootfstype=hostfs",
                "ro",
                "init=" + INIT,
                "noreboot",
                "lpj=30000000", // About right for any CPU, and saves timing a delay loop.
                "uml_dir=/dev/null", // No management console, and so no files in the user's home.
                "loglevel=7",
                "con=null",
                "ssl=null",
                "con0=null,fd:2",
                "con1=fd:" + DOORBELL_FD + ",null"));
    for (int disk = 0; disk < diskSockets.size(); disk++) {
      command.add("virtio_uml.device=fermata-disk-" + disk + ":" + VIRTIO_ID_BLOCK);
    }
    try {
      return Session.start(command, List.of("LD_PRELOAD=" + LIBRARY, "TMPDIR=/dev/shm"), theirs);
    } finally {
      theirs.forEach(Descriptor::close);
    }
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
    theirs.forEach(Descriptor::close);
  }
}
