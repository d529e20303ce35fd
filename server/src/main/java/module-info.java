/** NBD, the emulator server and its client. It has no public API. */
@SuppressWarnings("module")
module dev.fermata.server {
  requires transitive dev.fermata.core;

  exports dev.fermata.nbd to
      dev.fermata.lab;
  exports dev.fermata.net to
      dev.fermata.lab,
      dev.fermata.cli;
  exports dev.fermata.remote to
      dev.fermata.lab,
      dev.fermata.cli;
}
