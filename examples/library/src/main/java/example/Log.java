package example;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * An append-only log, which promises that a record is durable once the call that added it has
 * returned. A record is its length, a checksum and its text.
 */
public final class Log implements Closeable {
  /** The log before and after its fault was found. */
  public enum Version {
    FAULTY,
    MENDED
  }

  private static final int HEADER_BYTES = 2 * Integer.BYTES;

  private final FileChannel file;
  private final Version version;

  /** Starts an empty log. */
  public Log(Path path, Version version) throws IOException {
    this.version = version;
    file = FileChannel.open(path, CREATE, WRITE).truncate(0);
    try (FileChannel directory = FileChannel.open(path.toAbsolutePath().getParent())) {
      directory.force(true);
    }
  }

  public void append(String record) throws IOException {
    write(record);
    file.force(false);
  }

  public void appendAll(List<String> records) throws IOException {
    for (String record : records) {
      write(record);
    }
    // No ordinary test misses this call: the records can be read back without it, even after the
    // process has been killed.
    if (version == Version.MENDED) {
      file.force(false);
    }
  }

  private void write(String record) throws IOException {
    byte[] text = record.getBytes(UTF_8);
    ByteBuffer bytes = ByteBuffer.allocate(HEADER_BYTES + text.length);
    bytes.putInt(text.length).putInt(checksum(text)).put(text).flip();
    while (bytes.hasRemaining()) {
      file.write(bytes);
    }
  }

  /** Returns the records up to the first one that is not whole. */
  public static List<String> recover(Path path) throws IOException {
    List<String> records = new ArrayList<>();
    ByteBuffer bytes = ByteBuffer.wrap(Files.exists(path) ? Files.readAllBytes(path) : new byte[0]);
    while (bytes.remaining() >= HEADER_BYTES) {
      int length = bytes.getInt();
      int checksum = bytes.getInt();
      if (length < 0 || length > bytes.remaining()) {
        break;
      }
      byte[] text = new byte[length];
      bytes.get(text);
      if (checksum(text) != checksum) {
        break;
      }
      records.add(new String(text, UTF_8));
    }
    return records;
  }

  /** It is inverted, so that a stretch of zeros is no record. */
  private static int checksum(byte[] text) {
    CRC32C crc = new CRC32C();
    crc.update(text);
    return ~(int) crc.getValue();
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
