/** The {@code fermata} command. It has no public API. */
@SuppressWarnings("requires-automatic")
module dev.fermata.cli {
  requires jdk.management;
  requires com.fasterxml.jackson.core;
  requires com.fasterxml.jackson.databind;
  requires org.apache.commons.statistics.distribution;
  requires org.apache.commons.text;
  requires dev.fermata.guest;
  requires dev.fermata.server;
  requires info.picocli;
  requires jdk.unsupported;

  opens dev.fermata.cli to
      info.picocli;
}
