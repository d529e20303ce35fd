package dev.fermata.guest;

import java.util.ArrayList;
import java.util.List;

/** What the clock library found that it cannot do on this host or with this kernel. */
enum Flaw {
  RDTSC(untrapped("rdtsc")),
  RDTSCP(untrapped("rdtscp, the ordered form of rdtsc"));

  private final String warning;

  Flaw(String warning) {
    this.warning = warning;
  }

  private static String untrapped(String instruction) {
    return "this host does not trap "
        + instruction
        + ", so a program that times itself with that instruction, as fio does, sees the host's"
        + " time: its own figures are wrong, and a --runtime may never end; make it use the"
        + " system's clock, as with fio's --clocksource=clock_gettime, or use another host";
  }

  /** Takes a bit for each flaw, by its ordinal. */
  static List<String> warnings(long bits) {
    List<String> warnings = new ArrayList<>();
    for (Flaw flaw : values()) {
      // The two instructions have one remedy.
      if (flaw.isIn(bits) && !(flaw == RDTSCP && RDTSC.isIn(bits))) {
        warnings.add(flaw.warning);
      }
    }
    return warnings;
  }

  @SuppressWarnings("EnumOrdinal") // The order is that of the C enum.
  private boolean isIn(long bits) {
    return (bits >> ordinal() & 1) != 0;
  }
}
