package dev.fermata.model.blueprint;

/** A model or layer that is at times over a cliff or faulty, which a report marks. */
public interface Episodic {
  /** Takes the name of a kind of episode, and a count that grows only during one. */
  interface Listener {
    void take(String name, long count);
  }

  /** Must allocate nothing. */
  void tellEpisodes(Listener listener);
}
