package dev.fermata.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.input.TextFiles;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.util.HexFormat;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;
import org.apache.commons.compress.compressors.zstandard.ZstdCompressorInputStream;
import org.apache.commons.io.input.ReaderInputStream;

/** Undoes a file's compression and encoding, as its first bytes show them, to give UTF-8. */
final class TraceStreams {
  private static final int BUFFER_BYTES = 1 << 16;
  private static final int MAGIC_BYTES = 6;

  private TraceStreams() {}

  static InputStream decode(InputStream raw) throws IOException {
    InputStream plain = decompress(new BufferedInputStream(raw, BUFFER_BYTES));
    Charset charset = TextFiles.charsetOf(peek(plain));
    return charset.equals(UTF_8)
        ? plain
        : ReaderInputStream.builder()
            .setReader(new InputStreamReader(plain, charset))
            .setCharset(UTF_8)
            .get();
  }

  private static InputStream decompress(BufferedInputStream in) throws IOException {
    String magic = HexFormat.of().formatHex(peek(in));
    InputStream decompressed;
    if (magic.startsWith("1f8b")) {
      decompressed =
          GzipCompressorInputStream.builder()
              .setInputStream(in)
              .setDecompressConcatenated(true)
              .get();
    } else if (magic.startsWith("fd377a585a00")) {
      decompressed =
          XZCompressorInputStream.builder()
              .setInputStream(in)
              .setDecompressConcatenated(true)
              .get();
    } else if (magic.startsWith("28b52ffd") || magic.matches("5.2a4d18.*")) {
      decompressed = new ZstdCompressorInputStream(in);
    } else if (magic.startsWith("425a68")) {
      decompressed = new BZip2CompressorInputStream(in, true);
    } else {
      return in;
    }
    return new BufferedInputStream(decompressed, BUFFER_BYTES);
  }

  private static byte[] peek(InputStream buffered) throws IOException {
    buffered.mark(MAGIC_BYTES);
    byte[] start = buffered.readNBytes(MAGIC_BYTES);
    buffered.reset();
    return start;
  }
}
