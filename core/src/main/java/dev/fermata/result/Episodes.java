package dev.fermata.result;

import dev.fermata.model.State;
import dev.fermata.model.Stateful;
import dev.fermata.model.blueprint.Episodic;
import java.util.ArrayList;
import java.util.List;

/**
 * The stretches of a measurement in which a disk had faults or was over a cliff. They are found by
 * looking now and then at counts that grow only at such times.
 */
public final class Episodes implements Stateful {
  private static final long LEAST_GAP_NS = 1_000_000;

  /** A look follows the last by this part of the time so far, so there are some hundreds. */
  private static final int PARTS = 50;

  /** Its times count from the start of the measurement. */
  public record Episode(String name, long fromNs, long toNs) {}

  /** A kind's count at the last look, and its latest episode, which may yet grow. */
  private static final class Kind implements Stateful {
    String name = "";
    long count;
    long fromNs;
    long toNs;

    @Override
    public void saveOrRestore(State state) {
      name = state.of(name);
      count = state.of(count);
      fromNs = state.of(fromNs);
      toNs = state.of(toNs);
    }
  }

  private final List<Episode> ended = new ArrayList<>();
  private final List<Kind> kinds = new ArrayList<>();
  private final Episodic.Listener listener = this::take;
  private long lookedNs;
  private transient long lookingNs;

  long nextLookNs() {
    return lookedNs + Math.max(LEAST_GAP_NS, lookedNs / PARTS);
  }

  void look(long nowNs, List<Episodic> sources) {
    lookingNs = nowNs;
    for (int i = 0; i < sources.size(); i++) {
      sources.get(i).tellEpisodes(listener);
    }
    lookedNs = nowNs;
  }

  private Kind kindOf(String name) {
    for (int i = 0; i < kinds.size(); i++) {
      if (kinds.get(i).name.equals(name)) {
        return kinds.get(i);
      }
    }
    kinds.add(new Kind());
    kinds.getLast().name = name;
    return kinds.getLast();
  }

  private void take(String name, long count) {
    Kind kind = kindOf(name);
    if (count > kind.count) {
      // A request may outlast a look or two, and then no count grows.
      if (kind.toNs == 0 || lookedNs - kind.toNs > 2 * (nextLookNs() - lookedNs)) {
        addLatest(kind, ended);
        kind.fromNs = lookedNs;
      }
      kind.toNs = lookingNs;
    }
    kind.count = count;
  }

  private static void addLatest(Kind kind, List<Episode> episodes) {
    if (kind.toNs > 0) {
      episodes.add(new Episode(kind.name, kind.fromNs, kind.toNs));
    }
  }

  public List<Episode> list() {
    List<Episode> all = new ArrayList<>(ended);
    kinds.forEach(kind -> addLatest(kind, all));
    return all;
  }

  @Override
  public void saveOrRestore(State state) {
    state.each(
        ended,
        () -> new Episode("", 0, 0),
        one -> new Episode(state.of(one.name()), state.of(one.fromNs()), state.of(one.toNs())));
    state.each(kinds, Kind::new, state::owned);
    lookedNs = state.of(lookedNs);
  }
}
