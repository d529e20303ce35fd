package dev.fermata.lab.sweep;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A submitted job. Each cluster numbers its own jobs, so an id alone may be another job elsewhere.
 *
 * @param cluster empty for the cluster of this machine
 */
record SlurmJob(String id, Optional<String> cluster) {
  private static final Pattern ANSWER = Pattern.compile("(\\d+)(?:;(\\S+))?");

  /** Reads {@code sbatch --parsable}'s output, to which a site's wrapper may add lines. */
  static Optional<SlurmJob> submittedIn(String output) {
    List<SlurmJob> candidates =
        output
            .lines()
            .map(line -> ANSWER.matcher(line.strip()))
            .filter(Matcher::matches)
            .map(line -> new SlurmJob(line.group(1), Optional.ofNullable(line.group(2))))
            .toList();
    return candidates.stream()
        .filter(job -> job.cluster.isPresent())
        .findFirst()
        .or(() -> candidates.stream().findFirst());
  }

  String name() {
    return id + cluster.map(name -> " on cluster " + name).orElse("");
  }

  List<String> query() {
    return command("squeue", "--noheader", "--format=%i", "--jobs=" + id);
  }

  /** Reads the query's output. Some versions head it with the cluster's name, even when empty. */
  boolean isListedIn(String output) {
    return output.lines().anyMatch(line -> line.strip().matches(id + "(\\D.*)?"));
  }

  List<String> cancel() {
    return command("scancel", id);
  }

  private List<String> command(String... words) {
    List<String> command = new ArrayList<>(List.of(words));
    cluster.ifPresent(name -> command.add(1, "--clusters=" + name));
    return command;
  }
}
