/** Fermata as a library: runs programs and traces on simulated storage devices. */
module dev.fermata.api {
  requires transitive dev.fermata.core;
  requires dev.fermata.lab;
  requires org.apache.commons.io;

  exports dev.fermata.api;
}
