/** The {@code fermata} command. It has no public API. */
@SuppressWarnings("requires-automatic")
module dev.fermata.cli {
  requires com.fasterxml.jackson.core;
  requires com.fasterxml.jackson.databind;
  requires dev.fermata.lab;
  requires info.picocli;
  requires jdk.unsupported;

  opens dev.fermata.cli to
      info.picocli;
}
