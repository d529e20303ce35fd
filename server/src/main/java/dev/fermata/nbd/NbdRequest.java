package dev.fermata.nbd;

import dev.fermata.disk.realtime.PacedRequest;

/** A client's command. What the model sees of it is widened to whole blocks. */
final class NbdRequest extends PacedRequest {
  final Transmission owner;
  long cookie;
  int type;
  int flags;
  int error;

  /** The part of its data that has yet to cross the connection. */
  long at;

  long leftBytes;

  NbdRequest(Transmission owner) {
    this.owner = owner;
  }
}
