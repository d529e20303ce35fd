package dev.fermata.remote;

import dev.fermata.config.Settings;
import dev.fermata.config.Spec;
import dev.fermata.config.UserException;
import dev.fermata.device.ServerSettings;
import dev.fermata.store.image.Base;
import java.io.IOException;
import java.nio.ByteBuffer;

/** A raw file or an image in a server's store directory, read as a base. */
public final class RemoteBase implements Base {
  private final Link link;
  private final long sizeBytes;
  private final String hash;

  private RemoteBase(Link link, Frame reply) {
    this.link = link;
    sizeBytes = reply.getLong();
    hash = reply.getText();
    if (sizeBytes < 0 || sizeBytes > Protocol.MAX_DISK_BYTES || !hash.matches("[0-9a-f]{64}")) {
      throw link.nonsense("an impossible size or hash for a base");
    }
  }

  /** Takes {@code NAME,server=ADDRESS}, and any other keys of a server. */
  public static RemoteBase connect(String name) throws IOException {
    Spec spec = Spec.parse("base", name, "golden.img,server=HOST:PORT");
    Settings settings = new Settings("base " + UserException.quote(name));
    spec.overrides()
        .forEach((key, value) -> settings.put(key, value, "base " + UserException.quote(name)));
    ServerSettings server = ServerSettings.read(settings);
    settings.rejectUnread();
    Link link = new Link(server);
    try {
      return link.call(
          Protocol.OPEN_BASE,
          command -> command.putText(spec.base()),
          reply -> new RemoteBase(link, reply));
    } catch (IOException | RuntimeException e) {
      link.sayGoodbye();
      throw e;
    }
  }

  @Override
  public long sizeBytes() {
    return sizeBytes;
  }

  @Override
  public String hash() {
    return hash;
  }

  @Override
  public void read(long offsetBytes, ByteBuffer into) throws IOException {
    for (long at = offsetBytes; into.hasRemaining(); at += Protocol.MAX_DATA_BYTES) {
      long from = at;
      int step = Math.min(into.remaining(), Protocol.MAX_DATA_BYTES);
      ByteBuffer data =
          link.call(
              Protocol.READ_BASE,
              command -> command.putLong(from).putInt(step),
              reply -> reply.getBytes(step));
      into.put(data);
    }
  }

  @Override
  public void close() {
    link.sayGoodbye();
  }
}
