/** The {@code fermata} command. It has no public API. */
module dev.fermata.cli {
  requires dev.fermata.lab;
  requires info.picocli;
  requires jdk.unsupported;

  opens dev.fermata.cli to
      info.picocli;
}
