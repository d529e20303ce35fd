package dev.fermata.device.hdd;

/** Where each 512-byte logical sector lies on the platters. */
public interface Layout {
  int SECTOR_BYTES = 512;

  long sectors();

  /** Returns one more than the highest cylinder number. */
  long cylinders();

  /** Describes the extent that starts at a sector below {@link #sectors}. */
  void locate(long sector, Extent into);
}
