package dev.fermata.store.image;

import dev.fermata.store.LockedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

/** A raw file as a base. */
final class RawBase implements Base {
  /** Hashes by stamp, so that a server reads a base once for all its clients. */
  private static final Map<String, String> KNOWN = new ConcurrentHashMap<>();

  private final LockedFile file;
  private final long sizeBytes;
  private final String stamp;

  RawBase(Path path) throws IOException {
    file = LockedFile.open(path, false);
    sizeBytes = file.channel().size();
    stamp =
        path.getFileSystem().supportedFileAttributeViews().contains("unix")
            ? new TreeMap<>(Files.readAttributes(path, "unix:size,ino,ctime,lastModifiedTime"))
                .values()
                .toString()
            : UUID.randomUUID().toString();
  }

  /** Returns text that changes whenever the file does. A user cannot set its change time back. */
  String stamp() {
    return stamp;
  }

  @Override
  public long sizeBytes() {
    return sizeBytes;
  }

  /** Hashes the size, and each block that is not all zeros after its number. */
  @Override
  public String hash() throws IOException {
    String known = KNOWN.get(stamp);
    if (known != null) {
      return known;
    }
    MessageDigest digest = Hashes.sha256();
    ByteBuffer number = ByteBuffer.allocate(Long.BYTES);
    digest.update(number.putLong(0, sizeBytes).array());
    DataBlocks.forEach(
        this,
        (block, data) -> {
          digest.update(number.putLong(0, block).array());
          digest.update(data);
        });
    KNOWN.put(stamp, Hashes.soFar(digest));
    return Hashes.soFar(digest);
  }

  @Override
  public void read(long offsetBytes, ByteBuffer into) throws IOException {
    file.bytes().read(offsetBytes, into);
  }

  @Override
  public long skipZeros(long offsetBytes) throws IOException {
    return file.bytes().skipZeros(offsetBytes);
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
