/** The experiments that Fermata can do, with typed settings and results. It has no public API. */
@SuppressWarnings({"module", "requires-automatic"})
module dev.fermata.lab {
  requires transitive dev.fermata.guest;
  requires transitive dev.fermata.server;
  requires transitive com.fasterxml.jackson.annotation;
  requires com.fasterxml.jackson.core;
  requires com.fasterxml.jackson.databind;
  requires com.fasterxml.jackson.dataformat.yaml;
  requires org.apache.commons.statistics.distribution;
  requires org.apache.commons.codec;
  requires org.apache.commons.compress;
  requires org.apache.commons.csv;
  requires org.apache.commons.io;
  requires org.apache.commons.text;
  requires jdk.management;

  exports dev.fermata.lab to
      dev.fermata.api,
      dev.fermata.cli;
  exports dev.fermata.lab.compare to
      dev.fermata.api,
      dev.fermata.cli;
  exports dev.fermata.lab.crash to
      dev.fermata.api,
      dev.fermata.cli;
  exports dev.fermata.lab.doctor to
      dev.fermata.cli;
  exports dev.fermata.lab.learn to
      dev.fermata.cli;
  exports dev.fermata.lab.replay to
      dev.fermata.api,
      dev.fermata.cli;
  exports dev.fermata.lab.report to
      dev.fermata.api,
      dev.fermata.cli;
  exports dev.fermata.lab.run to
      dev.fermata.api,
      dev.fermata.cli;
  exports dev.fermata.lab.serve to
      dev.fermata.cli;
  exports dev.fermata.lab.summary to
      dev.fermata.api,
      dev.fermata.cli;
  exports dev.fermata.lab.sweep to
      dev.fermata.api,
      dev.fermata.cli;
  exports dev.fermata.lab.validate to
      dev.fermata.cli;

  opens dev.fermata.lab.compare to
      com.fasterxml.jackson.databind;
  opens dev.fermata.lab.crash to
      com.fasterxml.jackson.databind;
  opens dev.fermata.lab.crash.check to
      com.fasterxml.jackson.databind;
  opens dev.fermata.lab.crash.record to
      com.fasterxml.jackson.databind;
  opens dev.fermata.lab.crash.state to
      com.fasterxml.jackson.databind;
  opens dev.fermata.lab.root to
      com.fasterxml.jackson.databind;
  opens dev.fermata.lab.summary to
      com.fasterxml.jackson.databind;
  opens dev.fermata.lab.sweep to
      com.fasterxml.jackson.databind;
}
