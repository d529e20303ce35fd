package dev.fermata.virtio;

import dev.fermata.disk.realtime.PacedRequest;

/** A request whose data has been moved, and whose answer waits for the model. */
public final class BlockRequest extends PacedRequest {
  int head;
  long statusAddress;
  byte status;
  int writtenBytes;

  BlockRequest() {}
}
