package dev.fermata.device.flash;

/** Something in the drive that happens at a time on its agenda. */
interface Event {
  void happen(long nowNs);
}
