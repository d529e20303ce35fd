package dev.fermata.lab.learn;

import dev.fermata.config.UserException;
import dev.fermata.config.Words;
import dev.fermata.device.measured.Point;
import dev.fermata.lab.Observer;
import dev.fermata.workload.learn.ProfileDraft;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Works out what each of fio's runs says about its drive. None is left out in silence. */
final class FioResults {
  /** Why a run is of no use, with the remedy. */
  private enum Flaw {
    OLD("came from a fio before version 3; use a newer one"),
    FAILED("ended in an error; see what fio printed"),
    EMPTY("made no requests, or reported reads and writes as one; leave unified_rw_reporting out"),
    CACHED("went through the page cache, and so did not time the drive; add direct=1"),
    UNTIMED("had no latencies, and no steady depth; leave gtod_reduce and disable_lat out"),
    ASSORTED("had several patterns or sizes at once; put stonewall between the jobs"),
    FLUSHES_AT_DEPTH("flushed beside other requests; time flushes with one job that only writes"),
    OUT_OF_RANGE("had requests outside 512B to 1GiB, or more than 65,536 outstanding");

    final String text;

    Flaw(String text) {
      this.text = text;
    }
  }

  /** No drive answers sooner. */
  private static final double CACHE_HIT_NS = 2500;

  /** A job keeps fewer outstanding than it is asked to, by the time that it takes to send one. */
  private static final double LEAST_KEPT = 0.6;

  private final Observer observer;
  private final ProfileDraft draft = new ProfileDraft();
  private final Map<Flaw, List<String>> flaws = new EnumMap<>(Flaw.class);
  private final Set<String> drives = new TreeSet<>();
  private final List<String> perhapsCached = new ArrayList<>();
  private int used;

  FioResults(Observer observer) {
    this.observer = observer;
  }

  /** Returns how many runs it has learned from. */
  int used() {
    return used;
  }

  ProfileDraft read(List<Path> paths) {
    FioFiles files = new FioFiles(observer);
    paths.forEach(path -> files.read(path, this::add));
    List<String> leftOut =
        flaws.entrySet().stream()
            .map(flaw ->
                "%s, such as %s, %s"
                    .formatted(
                        Words.count(flaw.getValue().size(), "run", "runs"),
                        flaw.getValue().getFirst(),
                        flaw.getKey().text))
            .toList();
    if (!draft.hasPoints()) {
      throw new UserException(
          "there is nothing to learn from: "
              + (leftOut.isEmpty()
                  ? "no job read or wrote; give the results of fio --output-format=json"
                  : String.join("; and ", leftOut)));
    }
    leftOut.forEach(text -> observer.warn("left out: " + text));
    if (!perhapsCached.isEmpty()) {
      observer.warn(
          "%s, such as %s, did not show direct=1; if it went through the page cache, the model is too fast"
              .formatted(
                  Words.count(perhapsCached.size(), "run", "runs"), perhapsCached.getFirst()));
    }
    if (drives.size() > 1) {
      observer.note(
          "the results name %d devices, %s among them, and are all taken for one drive"
              .formatted(
                  drives.size(),
                  drives.stream()
                      .limit(2)
                      .map(UserException::quote)
                      .collect(Collectors.joining(" and "))));
    }
    return draft;
  }

  private void add(FioReport report) {
    for (List<FioJob> run : report.runs()) {
      String place =
          "%s in %s".formatted(UserException.quote(run.getFirst().name()), report.origin());
      Optional<Flaw> flaw = learn(run, report);
      flaw.ifPresent(found -> flaws.computeIfAbsent(found, _ -> new ArrayList<>()).add(place));
      if (flaw.isEmpty()) {
        used++;
        run.forEach(job ->
            job.option("filename").filter(name -> name.startsWith("/dev/")).ifPresent(drives::add));
        if (run.stream().anyMatch(job -> job.isDirect().isEmpty() && job.flushEvery() == 0)) {
          perhapsCached.add(place);
        }
      }
    }
  }

  private Optional<Flaw> learn(List<FioJob> run, FioReport report) {
    List<FioStream> streams = streamsOf(run);
    long flushEvery = run.stream().mapToLong(FioJob::flushEvery).max().orElse(0);
    boolean flushes =
        flushEvery > 0 && streams.stream().anyMatch(stream -> stream.pattern().writes());
    double outstanding = streams.stream().mapToDouble(FioStream::outstanding).sum();
    double depth = depthOf(run, outstanding);
    if (report.document().at("fio version").text().orElse("").matches("fio-[12]\\..*")) {
      return Optional.of(Flaw.OLD);
    } else if (run.stream().anyMatch(job -> job.results().at("error").number() > 0)) {
      return Optional.of(Flaw.FAILED);
    } else if (streams.isEmpty()) {
      return Optional.of(Flaw.EMPTY);
    } else if (depth > Point.MAX_DEPTH
        || streams.stream()
            .anyMatch(stream -> stream.sizeBytes() < 512 || stream.sizeBytes() > 1 << 30)) {
      return Optional.of(Flaw.OUT_OF_RANGE);
    } else if (flushes) {
      return learnFlushes(run, streams, flushEvery);
    } else if (wasCached(run, streams, report)) {
      return Optional.of(Flaw.CACHED);
    } else if (outstanding == 0 && (streams.size() > 1 || run.stream().anyMatch(FioJob::isPaced))) {
      return Optional.of(Flaw.UNTIMED);
    }
    return streams.size() == 1
        ? learnPlain(run, streams.getFirst(), depth)
        : learnMixed(streams, depth);
  }

  private static List<FioStream> streamsOf(List<FioJob> run) {
    return run.stream()
        .flatMap(job -> job.flows().stream())
        .collect(
            Collectors.groupingBy(
                flow -> List.<Object>of(flow.direction(), flow.sequential(), flow.sizeBytes()),
                LinkedHashMap::new,
                Collectors.toList()))
        .values()
        .stream()
        .map(FioStream::new)
        .toList();
  }

  /**
   * Without group reporting each of a job's copies has an entry, and each says how many there are.
   */
  private static double jobsOf(FioJob job, List<FioJob> run) {
    long entries =
        run.stream()
            .filter(
                other -> other.results().at("job options").equals(job.results().at("job options")))
            .count();
    return Math.max(1, (double) job.count("numjobs") / entries);
  }

  private static double askedDepth(List<FioJob> run) {
    return run.stream().mapToDouble(job -> job.depth() * jobsOf(job, run)).sum();
  }

  /** Returns the depth that was asked for, if the run kept to it, or else the one that it had. */
  private static double depthOf(List<FioJob> run, double outstanding) {
    double asked = Math.rint(askedDepth(run));
    boolean kept =
        run.stream().noneMatch(FioJob::isPaced)
            && outstanding > LEAST_KEPT * asked
            && outstanding < 1.1 * asked;
    return outstanding == 0 || kept ? asked : Math.max(1, Math.rint(outstanding));
  }

  private static boolean wasCached(List<FioJob> run, List<FioStream> streams, FioReport report) {
    boolean tooQuick =
        streams.stream().anyMatch(stream -> stream.meanNs() > 0 && stream.meanNs() < CACHE_HIT_NS);
    return run.stream()
        .anyMatch(job -> !job.isDirect().orElse(!tooQuick && !report.missedTheDisks()));
  }

  private Optional<Flaw> learnFlushes(List<FioJob> run, List<FioStream> streams, long flushEvery) {
    if (streams.size() > 1 || askedDepth(run) > 1 || run.getFirst().isPaced()) {
      return Optional.of(Flaw.FLUSHES_AT_DEPTH);
    }
    FioStream writes = streams.getFirst();
    draft.addWriteAndFlush(writes.sizeBytes(), flushEvery, 1e9 * flushEvery / writes.iops());
    return Optional.empty();
  }

  private Optional<Flaw> learnPlain(List<FioJob> run, FioStream stream, double depth) {
    // A run that paused between requests shows how long each took, but not how many the drive can
    // do.
    boolean steady =
        stream.meanNs() == 0
            || (run.stream().noneMatch(FioJob::isPaced)
                && stream.outstanding() > LEAST_KEPT * depth);
    double iops = steady ? stream.iops() : 1e9 * depth / stream.meanNs();
    double roundNs = 1e9 * depth / iops;
    if (stream.direction().equals("trim")) {
      draft.addDiscard(1e9 / iops);
      return Optional.empty();
    }
    double cpu = steady ? run.stream().mapToDouble(FioJob::cpu).max().orElse(0) : 0;
    draft.add(
        stream.pattern(),
        stream.toPoint(
            depth, iops, cpu, stream.meanNs() == 0 ? 0 : Math.max(0, roundNs - stream.meanNs())),
        stream.meanNs() == 0 ? 0 : Math.max(0, Math.round(roundNs - stream.deviceNs())),
        (int) run.stream().mapToDouble(job -> jobsOf(job, run)).sum());
    return Optional.empty();
  }

  private Optional<Flaw> learnMixed(List<FioStream> streams, double depth) {
    Map<String, ProfileDraft.Side> sides = new LinkedHashMap<>();
    double outstanding = streams.stream().mapToDouble(FioStream::outstanding).sum();
    double stretch = outstanding > LEAST_KEPT * depth ? depth / outstanding : 1;
    for (FioStream stream : streams) {
      Point point = stream.toPoint(depth, stream.iops(), 0, 0);
      sides.put(
          stream.direction(),
          new ProfileDraft.Side(stream.pattern(), point, Math.max(1, stretch * stream.meanNs())));
    }
    ProfileDraft.Side reads = sides.get("read");
    ProfileDraft.Side writes = sides.get("write");
    if (streams.size() > 2 || reads == null || writes == null) {
      return Optional.of(Flaw.ASSORTED);
    }
    draft.addMixed(reads, writes);
    return Optional.empty();
  }
}
