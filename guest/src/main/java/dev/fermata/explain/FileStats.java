package dev.fermata.explain;

import dev.fermata.model.Operation;
import dev.fermata.result.Distribution;

/** The requests, bytes and disk time of one file, or of a category such as the journal. */
public final class FileStats implements Tracks.Named {
  public enum Kind {
    FILE(""),
    JOURNAL("(journal)"),
    METADATA("(metadata)"),
    SWAP("(swap)"),
    FLUSHES("(cache flushes)"),
    DISCARDS("(discards)"),
    OTHER_FILES("(other files)"),
    UNKNOWN("(unknown)");

    private final String label;

    Kind(String label) {
      this.label = label;
    }
  }

  private final Kind kind;
  String path;
  boolean deleted;

  /** How many of the kernel's numbers stand for it. */
  int owners;

  private long requests;
  private long bytesRead;
  private long bytesWritten;
  private long responseNs;
  private long busyNs;
  private long syncs;
  private long syncNs;

  private final SyncTimes syncTimes = new SyncTimes();

  FileStats(Kind kind) {
    this.kind = kind;
    path = kind.label;
  }

  FileStats(String path) {
    kind = Kind.FILE;
    this.path = path;
  }

  void countRequest() {
    requests++;
  }

  void countPart(Operation operation, long bytes, long ns, long busyShareNs) {
    bytesRead += operation == Operation.READ ? bytes : 0;
    bytesWritten += operation == Operation.WRITE ? bytes : 0;
    responseNs += ns;
    busyNs += busyShareNs;
  }

  void countSync(long ns) {
    syncTimes.add(ns);
    syncs++;
    syncNs += ns;
  }

  FileStats add(FileStats other) {
    deleted &= other.deleted;
    requests += other.requests;
    bytesRead += other.bytesRead;
    bytesWritten += other.bytesWritten;
    responseNs += other.responseNs;
    busyNs += other.busyNs;
    syncTimes.addAll(other.syncTimes);
    syncs += other.syncs;
    syncNs += other.syncNs;
    return this;
  }

  public boolean isEmpty() {
    return requests + bytesRead + bytesWritten + syncs == 0;
  }

  public Kind kind() {
    return kind;
  }

  /** Returns its last path, or a label in parentheses. */
  @Override
  public String name() {
    return path;
  }

  public boolean isDeleted() {
    return deleted;
  }

  /** Counts a request for the file that has most of it. */
  public long requests() {
    return requests;
  }

  public long bytesRead() {
    return bytesRead;
  }

  public long bytesWritten() {
    return bytesWritten;
  }

  /** Returns the sum of its requests' response times. */
  public long responseNs() {
    return responseNs;
  }

  /** Returns its share of the disks' busy time, which requests that overlap divide equally. */
  public long busyNs() {
    return busyNs;
  }

  public long syncs() {
    return syncs;
  }

  /** Returns how long threads have spent in syncing it. */
  public long syncNs() {
    return syncNs;
  }

  /** Returns how long each of its syncs took. */
  public Distribution syncTimes() {
    return syncTimes.toDistribution();
  }

  /** Returns the measure by which files are ranked. */
  public long costNs() {
    return Math.max(busyNs, syncNs);
  }
}
