/** The experiments that Fermata can do, with typed settings and results. It has no public API. */
@SuppressWarnings({"module", "requires-automatic"})
module dev.fermata.lab {
  requires transitive dev.fermata.guest;
  requires transitive dev.fermata.server;
  requires com.fasterxml.jackson.core;
  requires com.fasterxml.jackson.databind;
  requires org.apache.commons.statistics.distribution;
  requires org.apache.commons.text;
  requires jdk.management;

  exports dev.fermata.lab.report to
      dev.fermata.cli;
  exports dev.fermata.lab.sweep to
      dev.fermata.cli;
  exports dev.fermata.lab.validate to
      dev.fermata.cli;
}
