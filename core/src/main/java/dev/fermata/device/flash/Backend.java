package dev.fermata.device.flash;

import dev.fermata.model.queue.Agenda;
import dev.fermata.model.state.State;
import dev.fermata.model.state.Stateful;
import java.util.random.RandomGenerator;

/** All that lies behind the controller, put together: the buffer, the map and the flash. */
final class Backend implements Stateful {
  final Geometry geometry;
  final SsdSettings settings;
  final Agenda<Event> agenda = new Agenda<>();
  final Ftl ftl;
  final FlashArray flash;
  final Collector collector;
  final WriteBuffer buffer;
  final MappingCache mappingCache;

  private final Event progress;

  /** {@code progress} happens whenever a write that had to wait may be able to go on. */
  Backend(Geometry geometry, SsdSettings settings, RandomGenerator random, Event progress) {
    this.geometry = geometry;
    this.settings = settings;
    this.progress = progress;
    ftl = new Ftl(geometry, settings.precondition(), random);
    flash = new FlashArray(geometry, settings, agenda, this::dieFinished);
    collector = new Collector(geometry, ftl, flash, settings.collection(), settings.wearGap());
    buffer = new WriteBuffer(geometry, ftl, flash, collector, settings.bufferBytes());
    mappingCache = new MappingCache(geometry, flash, settings.mappingCacheBytes());
  }

  private void dieFinished(FlashArray.Kind kind, long nowNs) {
    if (kind == FlashArray.Kind.HOST_PROGRAM) {
      buffer.programmed();
    }
    progress.happen(nowNs);
  }

  String stateKind() {
    return "ssd 1: %d %d %d %d %d"
        .formatted(
            geometry.unitBytes(),
            geometry.programUnits(),
            geometry.superblockUnits(),
            geometry.superblocks(),
            geometry.logicalUnits());
  }

  void saveOrRestoreLasting(State state) {
    ftl.saveOrRestore(state);
    buffer.saveOrRestoreLasting(state);
    collector.saveOrRestoreLasting(state);
  }

  /** The agenda is left to the controller, which has events on it too. */
  @Override
  public void saveOrRestore(State state) {
    saveOrRestoreLasting(state);
    buffer.saveOrRestore(state);
    collector.saveOrRestore(state);
    flash.saveOrRestore(state);
    mappingCache.saveOrRestore(state);
  }
}
