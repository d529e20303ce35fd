package dev.fermata.store.image;

import dev.fermata.config.UserException;
import dev.fermata.store.LockedFile;
import dev.fermata.store.StoreFailure;
import dev.fermata.store.Zeros;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * One image file: a header, then groups of an index block and the 256 blocks that it describes.
 *
 * <p>Nothing is overwritten but the header. Data goes out before its entry, and the entries of one
 * call lie in one page, so a process that is killed leaves a whole log.
 */
final class RedoLog implements Closeable {
  static final int BLOCK_BYTES = 4096;
  static final int GROUP_SLOTS = 256;
  static final long MAX_ENTRIES = 1L << 48;
  private static final int ENTRY_BYTES = 16;
  private static final int HASHED_BYTES = 12;
  private static final long NUMBER_MASK = (1L << 56) - 1;

  /** The order is the format's. */
  enum Kind {
    END,
    DATA,
    ZEROS,
    STATE,
    STATE_END
  }

  private static final List<Kind> KINDS = List.of(Kind.values());

  /** Hears of entries in order. The value is the slot's checksum, or a count. */
  interface Visitor {
    void entry(Kind kind, long number, int value, long slot);
  }

  final Path path;
  private final LockedFile file;
  private final ByteBuffer index = ByteBuffer.allocateDirect(BLOCK_BYTES);
  private final ByteBuffer entry = ByteBuffer.allocate(HASHED_BYTES + Long.BYTES);
  private final CRC32C crc = new CRC32C();
  private final MessageDigest digest = Hashes.sha256();
  private Header header;
  private long entries;
  private long scannedDataBytes;

  RedoLog(Path path, boolean writable) throws IOException {
    this.path = path;
    Header.read(path); // Names what is wrong better than a failure to open would.
    file = LockedFile.open(path, writable);
    try {
      header = Header.read(path);
    } catch (IOException | UserException e) {
      file.close();
      throw e;
    }
    entries = header.entries();
  }

  /** Writes an empty log over whatever is at the path. */
  static void create(Path path, long sizeBytes, BaseName base) throws IOException {
    MessageDigest digest = Hashes.sha256();
    beginHash(digest, sizeBytes, base);
    Files.write(path, new Header(sizeBytes, base, false, 0, Hashes.soFar(digest)).encode().array());
  }

  private static void beginHash(MessageDigest digest, long sizeBytes, BaseName base) {
    digest.reset();
    digest.update(ByteBuffer.allocate(Long.BYTES).putLong(sizeBytes).flip());
    digest.update(HexFormat.of().parseHex(base.hash()));
  }

  Header header() {
    return header;
  }

  long entries() {
    return entries;
  }

  /** Returns how much data the latest scan found, overwritten or not. */
  long scannedDataBytes() {
    return scannedDataBytes;
  }

  long fileBytes() throws IOException {
    return file.channel().size();
  }

  /** Returns the content hash. A log that was not closed must have been scanned. */
  String hash() {
    return entries == header.entries() ? header.hash() : Hashes.soFar(digest);
  }

  boolean wasClosed() throws IOException {
    file.bytes().read(entryAt(header.entries()), index.clear().limit(ENTRY_BYTES));
    return Zeros.areAll(index.flip());
  }

  private static long entryAt(long slot) {
    return (1 + slot / GROUP_SLOTS * (GROUP_SLOTS + 1)) * BLOCK_BYTES
        + slot % GROUP_SLOTS * ENTRY_BYTES;
  }

  private static long dataAt(long slot) {
    return (2 + slot + slot / GROUP_SLOTS) * BLOCK_BYTES;
  }

  /** Reads and checks every entry. It must come before any append. */
  void scan(Visitor visitor) throws IOException {
    beginHash(digest, header.sizeBytes(), header.base());
    long fileBytes = fileBytes();
    scannedDataBytes = 0;
    for (entries = 0; ; entries++) {
      if (entries == header.entries() && !Hashes.soFar(digest).equals(header.hash())) {
        throw damage(0, "its index does not match its content hash");
      } else if (entries % GROUP_SLOTS == 0) {
        file.bytes().read(entryAt(entries), index.clear());
        index.flip();
      }
      if (index.getLong(index.position()) == 0) {
        break;
      }
      long word = index.getLong();
      int value = index.getInt();
      if (index.getInt() != entryChecksum(word, value, entries) || !isPossible(word, value)) {
        throw damage(
            entries, "the index entry at byte " + entryAt(entries) + " fails its checksum");
      }
      Kind kind = KINDS.get((int) (word >>> 56));
      if ((kind == Kind.DATA || kind == Kind.STATE) && dataAt(entries) + BLOCK_BYTES > fileBytes) {
        throw damage(entries, "it has been cut short");
      }
      digest.update(entry.array(), 0, HASHED_BYTES);
      scannedDataBytes += kind == Kind.DATA ? BLOCK_BYTES : 0;
      visitor.entry(kind, word & NUMBER_MASK, value, entries);
    }
    long nextGroup = (entries / GROUP_SLOTS + 1) * GROUP_SLOTS;
    if (entries < header.entries() || !Zeros.areAll(index) || fileBytes > entryAt(nextGroup)) {
      throw damage(
          entries,
          fileBytes <= entryAt(entries)
              ? "it has been cut short"
              : "its index has a gap at byte " + entryAt(entries));
    }
  }

  private boolean isPossible(long word, int value) {
    long kind = word >>> 56;
    long blocks = kind == KINDS.indexOf(Kind.ZEROS) ? value : 1;
    return kind > 0
        && kind < KINDS.size()
        && blocks > 0
        && (kind >= KINDS.indexOf(Kind.STATE)
            || (word & NUMBER_MASK) + blocks <= Math.ceilDiv(header.sizeBytes(), BLOCK_BYTES));
  }

  private UserException damage(long slot, String how) {
    return slot < header.entries() || header.frozen()
        ? Header.damaged(path, how)
        : new UserException(
            "the image %s is damaged where it was last being written, as after a crash of the host: %s; 'fermata image check --repair' drops what follows"
                .formatted(path, how));
  }

  private int entryChecksum(long word, int value, long slot) {
    crc.reset();
    crc.update(entry.clear().putLong(word).putInt(value).putLong(slot).flip());
    return (int) crc.getValue();
  }

  /** Returns the checksum of the block at the buffer's position, and moves past it. */
  private int checksum(ByteBuffer data) {
    int limit = data.limit();
    crc.reset();
    crc.update(data.limit(data.position() + BLOCK_BYTES));
    data.limit(limit);
    return (int) crc.getValue();
  }

  /** Returns how many slots from this one on lie side by side in the file. */
  static int slotsInRow(long slot) {
    return (int) (GROUP_SLOTS - slot % GROUP_SLOTS);
  }

  /** Fills the buffer from slots in a row, which must have these checksums. */
  void read(long slot, ByteBuffer into, int[] checksums) throws IOException {
    int start = into.position();
    file.bytes().read(dataAt(slot), into);
    into.position(start);
    for (int i = 0; into.hasRemaining(); i++) {
      if (checksum(into) != checksums[i]) {
        throw new StoreFailure(
            Header.describeDamage(
                path, "the block at byte " + dataAt(slot + i) + " fails its checksum"));
      }
    }
  }

  /** Scans, and checks every block's data too. */
  void verify(Visitor visitor) throws IOException {
    ByteBuffer group = ByteBuffer.allocate(GROUP_SLOTS * BLOCK_BYTES);
    scan((kind, number, value, slot) -> {
      if (slot % GROUP_SLOTS == 0) {
        try {
          file.bytes().read(dataAt(slot), group.clear());
        } catch (IOException e) {
          throw new UserException("cannot read " + path, e);
        }
      }
      group.position((int) (slot % GROUP_SLOTS) * BLOCK_BYTES);
      if ((kind == Kind.DATA || kind == Kind.STATE) && checksum(group) != value) {
        throw damage(slot, "the block at byte " + dataAt(slot) + " fails its checksum");
      }
      visitor.entry(kind, number, value, slot);
    });
  }

  /** Appends whole blocks that are numbered from {@code first}, and tells the visitor of each. */
  void append(Kind kind, long first, ByteBuffer data, Visitor visitor) throws IOException {
    int limit = data.limit();
    for (long number = first; data.position() < limit; ) {
      int start = data.position();
      data.limit(Math.min(limit, start + slotsInRow(entries) * BLOCK_BYTES));
      file.bytes().write(dataAt(entries), data);
      index.clear();
      for (data.position(start); data.hasRemaining(); ) {
        putEntry(kind, number++, checksum(data));
      }
      writeEntries(kind, visitor);
    }
  }

  /** Appends an entry whose slot stays empty. */
  void append(Kind kind, long number, int value, Visitor visitor) throws IOException {
    index.clear();
    putEntry(kind, number, value);
    writeEntries(kind, visitor);
  }

  private void putEntry(Kind kind, long number, int value) {
    long word = (long) KINDS.indexOf(kind) << 56 | number;
    long slot = entries + index.position() / ENTRY_BYTES;
    index.putLong(word).putInt(value).putInt(entryChecksum(word, value, slot));
  }

  private void writeEntries(Kind kind, Visitor visitor) throws IOException {
    file.bytes().write(entryAt(entries), index.flip());
    for (int at = 0; at < index.limit(); at += ENTRY_BYTES) {
      index.get(at, entry.array(), 0, HASHED_BYTES);
      digest.update(entry.array(), 0, HASHED_BYTES);
      visitor.entry(
          kind, index.getLong(at) & NUMBER_MASK, index.getInt(at + Long.BYTES), entries++);
    }
  }

  /** Puts the log on the host's disk. What is there is whole, so {@link #repair} keeps it. */
  void sync() throws IOException {
    file.sync();
  }

  /** Puts the log on the host's disk, and then a header that vouches for it. */
  void commit(boolean freeze) throws IOException {
    if (entries != header.entries() || freeze != header.frozen()) {
      file.channel().force(false);
      header = new Header(header.sizeBytes(), header.base(), freeze, entries, hash());
      file.bytes().write(0, header.encode());
      file.channel().force(false);
    }
  }

  /** Cuts off damage that lies past what the header vouches for. Returns whether there was any. */
  boolean repair() throws IOException {
    long[] sound = {0};
    try {
      verify((_, _, _, slot) -> sound[0] = slot + 1);
      return false;
    } catch (UserException e) {
      if (sound[0] < header.entries() || header.frozen()) {
        throw e;
      }
    }
    file.bytes().write(entryAt(sound[0]), ByteBuffer.allocate(slotsInRow(sound[0]) * ENTRY_BYTES));
    file.channel().truncate(dataAt(sound[0]));
    scan((_, _, _, _) -> {});
    commit(false);
    return true;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
