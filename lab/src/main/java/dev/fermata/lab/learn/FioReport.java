package dev.fermata.lab.learn;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** What one call of fio printed. */
record FioReport(String origin, FioNode document) {
  /** In client mode the list has another name, and ends with the sum of all. */
  List<FioJob> jobs() {
    return Stream.of("jobs", "client_stats")
        .flatMap(name -> document.at(name).items().stream())
        .map(results -> new FioJob(results, document.at("global options")))
        .filter(job -> !job.name().equals("All clients"))
        .toList();
  }

  /**
   * Returns the jobs that ran at the same time. A new group waits for the one before, unless it
   * only reports apart.
   */
  List<List<FioJob>> runs() {
    List<List<FioJob>> runs = new ArrayList<>();
    FioJob previous = null;
    for (FioJob job : jobs()) {
      boolean waits = job.isOn("stonewall", "wait_for_previous") || !job.isOn("new_group");
      if (previous == null
          || !job.results().at("hostname").equals(previous.results().at("hostname"))
          || (waits && !job.results().at("groupid").equals(previous.results().at("groupid")))) {
        runs.add(new ArrayList<>());
      }
      runs.getLast().add(job);
      previous = job;
    }
    return runs;
  }

  /** Returns whether this is a later status of the same call, as --status-interval prints. */
  boolean continues(FioReport earlier) {
    return options().equals(earlier.options()) && elapsedSeconds() > earlier.elapsedSeconds();
  }

  private List<FioNode> options() {
    return jobs().stream()
        .flatMap(job -> Stream.of(job.globals(), job.results().at("job options")))
        .toList();
  }

  private double elapsedSeconds() {
    return jobs().stream().mapToDouble(job -> job.results().at("elapsed").number()).sum();
  }

  /** Returns whether the kernel counted far fewer requests at its disks than fio made. */
  boolean missedTheDisks() {
    List<FioNode> disks = document.at("disk_util").items();
    double counted =
        disks.stream()
            .flatMap(disk -> Stream.of("read_ios", "write_ios").map(disk::at))
            .mapToDouble(FioNode::number)
            .sum();
    return !disks.isEmpty() && counted < jobs().stream().mapToDouble(FioJob::requests).sum() / 2;
  }
}
