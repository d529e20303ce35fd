package dev.fermata.fuzz;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * An input as a series of messages, each behind a byte for its length, so that any input is one.
 */
public final class Records {
  private Records() {}

  /** Takes each buffer up to its position. */
  public static byte[] join(List<ByteBuffer> records) {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    for (ByteBuffer record : records) {
      byte[] bytes = bytesOf(record);
      joined.write(bytes.length);
      joined.writeBytes(bytes);
    }
    return joined.toByteArray();
  }

  public static byte[] bytesOf(ByteBuffer written) {
    byte[] bytes = new byte[written.position()];
    written.get(0, bytes);
    return bytes;
  }

  public static List<ByteBuffer> split(byte[] input) {
    List<ByteBuffer> records = new ArrayList<>();
    for (int at = 0; at < input.length; ) {
      int length = Math.min(input[at++] & 0xff, input.length - at);
      records.add(ByteBuffer.wrap(input, at, length).slice());
      at += length;
    }
    return records;
  }
}
