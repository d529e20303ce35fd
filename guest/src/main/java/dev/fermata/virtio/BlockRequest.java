package dev.fermata.virtio;

import dev.fermata.stats.TimedRequest;

/** A request whose data has been moved, and whose answer waits for the model. */
public final class BlockRequest extends TimedRequest {
  int head;
  long statusAddress;
  byte status;
  int writtenBytes;

  BlockRequest() {}
}
