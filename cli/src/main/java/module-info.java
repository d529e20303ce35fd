/** The {@code fermata} command. It has no public API. */
module dev.fermata.cli {
  requires com.fasterxml.jackson.core;
  requires dev.fermata.guest;
  requires dev.fermata.server;
  requires info.picocli;
  requires jdk.unsupported;

  opens dev.fermata.cli to
      info.picocli;
}
