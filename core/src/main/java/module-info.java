/** Models, device files, stores and statistics. Only {@code dev.fermata.model} is public API. */
@SuppressWarnings({"module", "requires-automatic"})
module dev.fermata.core {
  requires static transitive org.jspecify;
  requires HdrHistogram;
  requires org.apache.commons.compress;
  requires org.apache.commons.csv;
  requires org.apache.commons.io;
  requires org.apache.commons.text;
  requires org.tomlj;

  exports dev.fermata.model;
  exports dev.fermata.blueprint to
      dev.fermata.guest,
      dev.fermata.server,
      dev.fermata.lab,
      dev.fermata.cli;
  exports dev.fermata.device to
      dev.fermata.guest,
      dev.fermata.server,
      dev.fermata.lab,
      dev.fermata.cli;
  exports dev.fermata.disk to
      dev.fermata.guest,
      dev.fermata.server,
      dev.fermata.lab;
  exports dev.fermata.disksim to
      dev.fermata.lab;
  exports dev.fermata.image to
      dev.fermata.server,
      dev.fermata.lab,
      dev.fermata.cli;
  exports dev.fermata.input to
      dev.fermata.guest,
      dev.fermata.server,
      dev.fermata.lab,
      dev.fermata.cli;
  exports dev.fermata.learn to
      dev.fermata.lab;
  exports dev.fermata.model.table to
      dev.fermata.lab;
  exports dev.fermata.plugin to
      dev.fermata.server,
      dev.fermata.lab,
      dev.fermata.cli;
  exports dev.fermata.realtime to
      dev.fermata.guest,
      dev.fermata.server,
      dev.fermata.lab;
  exports dev.fermata.replay to
      dev.fermata.lab;
  exports dev.fermata.rewind to
      dev.fermata.server;
  exports dev.fermata.serial to
      dev.fermata.lab;
  exports dev.fermata.stats to
      dev.fermata.guest,
      dev.fermata.lab;
  exports dev.fermata.store to
      dev.fermata.guest,
      dev.fermata.server,
      dev.fermata.lab,
      dev.fermata.cli;
  exports dev.fermata.trace to
      dev.fermata.lab;

  uses dev.fermata.model.ModelProvider;
}
