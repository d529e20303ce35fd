package dev.fermata.guest;

/** The parts of a run, in the order of {@code hypercall.h}. */
enum Stage {
  BOOT("booting"),
  FORMAT("formatting"),
  MOUNT("mounting"),
  SETUP("running --setup"),
  COMMAND("running the command"),
  UNMOUNT("unmounting"),
  DONE("shutting down");

  final String activity;

  Stage(String activity) {
    this.activity = activity;
  }
}
