package dev.fermata.lab.run;

import dev.fermata.config.Words;
import dev.fermata.explain.Explanation;
import dev.fermata.explain.FileStats;
import dev.fermata.explain.ProcessStats;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.report.Page.Cell;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.ToLongFunction;

/** An explanation, for a terminal and for the report. */
record ExplanationReport(Explanation explanation, boolean syncsAreKnown) {
  private static final int MOST_LINES = 4;
  private static final int MOST_BARS = 12;
  private static final int MOST_ROWS = 500;
  private static final int LONGEST_NAME = 60;

  /** A line must have this share of the first one's time. */
  private static final double WORTH_A_LINE = 0.02;

  /** Processes of one name, as a server's or a build's are. */
  private record Program(String name, List<ProcessStats> processes) {
    long sum(ToLongFunction<ProcessStats> field) {
      return processes.stream().mapToLong(field).sum();
    }

    String label() {
      int pid = processes.getFirst().pid();
      return printable(name)
          + (processes.size() > 1
              ? " (" + Words.count(processes.size(), "process", "processes") + ")"
              : pid == 0 ? "" : " (pid " + pid + ")");
    }
  }

  private List<Program> programs() {
    Map<String, List<ProcessStats>> byName = new LinkedHashMap<>();
    for (ProcessStats process : explanation.processes()) {
      byName.computeIfAbsent(process.name(), _ -> new ArrayList<>()).add(process);
    }
    List<Program> programs = new ArrayList<>();
    byName.forEach((name, processes) -> programs.add(new Program(name, processes)));
    programs.sort(
        (a, b) -> Long.compare(b.sum(ProcessStats::activeNs), a.sum(ProcessStats::activeNs)));
    return programs;
  }

  /** Shows what a terminal would obey, or what would reorder a line, as an escape. */
  static String printable(String name) {
    StringBuilder text = new StringBuilder();
    name.codePoints()
        .forEach(next -> {
          switch (Character.getType(next)) {
            case Character.CONTROL -> text.append("\\x%02x".formatted(next));
            case Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
                text.append("\\u%04x".formatted(next));
            default -> text.appendCodePoint(next);
          }
        });
    return text.toString();
  }

  private static String label(FileStats file) {
    return printable(file.name()) + (file.isDeleted() ? " (deleted)" : "");
  }

  /** The end of a path says most. */
  private static String shortLabel(FileStats file) {
    String label = label(file);
    return label.codePointCount(0, label.length()) <= LONGEST_NAME
        ? label
        : "..." + label.substring(label.offsetByCodePoints(label.length(), 3 - LONGEST_NAME));
  }

  private static <T> List<T> leading(List<T> rows, ToLongFunction<T> ns) {
    return rows.stream()
        .limit(MOST_LINES)
        .filter(row -> ns.applyAsLong(row) > WORTH_A_LINE * ns.applyAsLong(rows.getFirst()))
        .toList();
  }

  String toText() {
    StringBuilder text = new StringBuilder();
    String heading = "  processes:\n";
    for (Program program : leading(programs(), one -> one.sum(ProcessStats::activeNs))) {
      text.append(heading).append("    ").append(describe(program)).append('\n');
      heading = "";
    }
    heading = "  files:\n";
    for (FileStats file : leading(explanation.files(), FileStats::costNs)) {
      text.append(heading).append("    ").append(describe(file)).append('\n');
      heading = "";
    }
    return text.toString();
  }

  private static String describe(Program program) {
    long syncNs = program.sum(ProcessStats::syncWaitNs);
    return "%s: computing %s, waiting for the disk %s%s, for a CPU %s"
        .formatted(
            program.label(),
            Words.time(program.sum(ProcessStats::cpuNs)),
            Words.time(program.sum(ProcessStats::diskWaitNs)),
            syncNs > 0 ? " (" + Words.time(syncNs) + " in syncs)" : "",
            Words.time(program.sum(ProcessStats::cpuWaitNs)));
  }

  private static String describe(FileStats file) {
    StringJoiner line = new StringJoiner(", ", shortLabel(file) + ": ", "");
    if (file.syncs() > 0) {
      line.add(
          Words.count(file.syncs(), "sync", "syncs")
              + " took "
              + Words.time(file.syncNs())
              + (file.syncs() > 1
                  ? " (p99 " + Words.time(file.syncTimes().percentileNs(99)) + ")"
                  : ""));
    }
    line.add(
        Words.count(file.requests(), "request", "requests") + " took " + Words.time(file.busyNs()));
    if (file.bytesRead() > 0) {
      line.add(Words.size(file.bytesRead()) + " read");
    }
    if (file.bytesWritten() > 0) {
      line.add(Words.size(file.bytesWritten()) + " written");
    }
    return line.toString();
  }

  void addTo(Page page) {
    addProcesses(page);
    addFiles(page);
  }

  private void addProcesses(Page page) {
    page.heading("Processes")
        .text("Times are sums over threads, so they can exceed the run's. Sleep is left out.")
        .bars(
            List.of("Computing", "Waiting for the disk", "Waiting for a CPU"),
            programs().stream()
                .limit(MOST_BARS)
                .map(program ->
                    new Page.Bar(
                        program.label(),
                        List.of(
                            Cell.time(program.sum(ProcessStats::cpuNs)),
                            Cell.time(program.sum(ProcessStats::diskWaitNs)),
                            Cell.time(program.sum(ProcessStats::cpuWaitNs))),
                        Words.time(program.sum(ProcessStats::activeNs))))
                .toList())
        .sortableTable(
            List.of(
                "Process",
                "Pid",
                "Computing",
                "Waiting for the disk",
                "Of that, in syncs",
                "Waiting for a CPU",
                "Read",
                "Written"),
            explanation.processes().stream()
                .limit(MOST_ROWS)
                .map(process ->
                    List.of(
                        Cell.text(printable(process.name())),
                        new Cell(Integer.toString(process.pid()), process.pid()),
                        Cell.time(process.cpuNs()),
                        Cell.time(process.diskWaitNs()),
                        Cell.time(process.syncWaitNs()),
                        Cell.time(process.cpuWaitNs()),
                        Cell.size(process.bytesRead()),
                        Cell.size(process.bytesWritten())))
                .toList());
    addRest(page, explanation.processes().size());
  }

  private void addFiles(Page page) {
    List<String> header =
        List.of(
            "File", "Requests", "Read", "Written", "On the disk", "Syncs", "In syncs", "Their p99");
    int columns = header.size() - (syncsAreKnown ? 0 : 3);
    page.heading("Files")
        .text(
            "Time on the disk is a file's share of the disk's busy time, which requests that overlap divide equally.")
        .bars(
            List.of("On the disk"),
            explanation.files().stream()
                .filter(file -> file.busyNs() > 0)
                .sorted((a, b) -> Long.compare(b.busyNs(), a.busyNs()))
                .limit(MOST_BARS)
                .map(file ->
                    new Page.Bar(
                        shortLabel(file),
                        List.of(Cell.time(file.busyNs())),
                        Words.time(file.busyNs())))
                .toList())
        .sortableTable(
            header.subList(0, columns),
            explanation.files().stream()
                .limit(MOST_ROWS)
                .map(file ->
                    List.of(
                            Cell.text(label(file)),
                            Cell.count(file.requests()),
                            Cell.size(file.bytesRead()),
                            Cell.size(file.bytesWritten()),
                            Cell.time(file.busyNs()),
                            Cell.count(file.syncs()),
                            Cell.time(file.syncNs()),
                            Cell.time(file.syncTimes().percentileNs(99)))
                        .subList(0, columns))
                .toList());
    addRest(page, explanation.files().size());
  }

  private static void addRest(Page page, int rows) {
    if (rows > MOST_ROWS) {
      page.text(
          Words.count(rows - MOST_ROWS, "more row is", "more rows are") + " in summary.json.");
    }
  }
}
