package dev.fermata.model.zone;

/** Whether a zoned disk takes a request, and if not, why. */
public enum ZoneVerdict {
  ACCEPTED,
  INVALID,
  NOT_AT_POINTER,
  TOO_MANY_OPEN,
  TOO_MANY_ACTIVE
}
