package dev.fermata.model.zone;

/** The condition of a zone. */
public enum ZoneState {
  CONVENTIONAL,
  EMPTY,
  IMPLICITLY_OPEN,
  EXPLICITLY_OPEN,
  CLOSED,
  FULL;

  boolean isOpen() {
    return this == IMPLICITLY_OPEN || this == EXPLICITLY_OPEN;
  }

  boolean isActive() {
    return isOpen() || this == CLOSED;
  }
}
