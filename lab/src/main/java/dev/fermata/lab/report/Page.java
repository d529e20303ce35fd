package dev.fermata.lab.report;

import dev.fermata.config.TextFiles;
import dev.fermata.config.Words;
import dev.fermata.lab.summary.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** One report.html, which needs no network. All text is escaped here, and nowhere else. */
public final class Page {
  private static final int LONGEST_TEXT = 20_000;
  private static final int MAX_ROWS = 2000;
  private static final int HEAD_BYTES = 256 << 10;
  private static final int LONG_ANSWER = 110;
  private static final int COLOURS = 6;
  private static final int MOST_MARKS = 500;
  private static final Pattern NUMBER = Pattern.compile("[-+±]? ?[\\d,.]+ ?[\\w%/]{0,4}( ±.*)?");

  /** A part of a whole. The rest is drawn in grey. */
  public record Share(String name, double seconds, boolean isRest) {}

  /** A table's cell, with the number that it is sorted by, or NaN if it is text. */
  public record Cell(String text, double value) {
    public static Cell text(String text) {
      return new Cell(text, Double.NaN);
    }

    public static Cell time(long ns) {
      return new Cell(Words.time(ns), (double) ns);
    }

    public static Cell size(long bytes) {
      return new Cell(Words.size(bytes), (double) bytes);
    }

    public static Cell count(long count) {
      return new Cell(Words.number((double) count), (double) count);
    }
  }

  /** A bar of several parts, and their total in words. */
  public record Bar(String name, List<Cell> parts, String total) {}

  /** A stretch of a line, from 0 to 1, or a point on it. */
  public record Mark(double from, double to, String title) {}

  public record Lane(String name, List<Mark> marks) {}

  private final String title;
  private final StringBuilder body = new StringBuilder();
  private final Set<String> doubts = new LinkedHashSet<>();
  private final int answerEnd;

  /** Takes the command that made it, and the answer in one line. */
  public Page(String kind, String answer) {
    title = answer;
    element("p class=kind", "fermata " + kind);
    element(answer.length() > LONG_ANSWER ? "h1 class=long" : "h1", capitalized(answer));
    answerEnd = body.length();
  }

  /** Says whether a file is a page of Fermata's. */
  public static boolean isAt(Path file) throws IOException {
    return TextFiles.start(file, HEAD_BYTES).contains("<body>\n<p class=kind>fermata ");
  }

  private static String escape(String text) {
    String shown = text.length() > LONGEST_TEXT ? text.substring(0, LONGEST_TEXT) + "…" : text;
    return org.apache.commons.text.StringEscapeUtils.escapeXml10(shown);
  }

  private Page element(String tag, String text) {
    body.append('<')
        .append(tag)
        .append('>')
        .append(escape(text))
        .append("</")
        .append(tag.split(" ", 2)[0])
        .append(">\n");
    return this;
  }

  public Page heading(String text) {
    return element("h2", text);
  }

  public Page subheading(String text) {
    return element("h3", text);
  }

  public Page text(String text) {
    return element("p", text);
  }

  public Page warning(String text) {
    return element("p class=warning", text);
  }

  /** Adds remarks that are worded for a terminal, each as a warning. */
  public Page notes(List<String> notes) {
    notes.forEach(note -> warning(asSentence(note)));
    return this;
  }

  /** Adds a remark that is worded for a terminal. */
  public Page sentence(String remark) {
    return text(asSentence(remark));
  }

  private static String asSentence(String remark) {
    return capitalized(remark) + (remark.endsWith("?") || remark.endsWith(".") ? "" : ".");
  }

  private static String capitalized(String remark) {
    return remark.matches("(?s)[a-z]+ .*")
        ? Character.toUpperCase(remark.charAt(0)) + remark.substring(1)
        : remark;
  }

  /**
   * Adds reasons to doubt the answer. They come once each, at the end, with a link below the
   * answer.
   */
  public Page doubts(List<String> remarks) {
    doubts.addAll(remarks);
    return this;
  }

  public Page code(String text) {
    return element("pre", text);
  }

  /** Adds what is shown only on request. */
  public Page details(String label, Runnable content) {
    body.append("<details>");
    element("summary", label);
    content.run();
    body.append("</details>\n");
    return this;
  }

  /** Takes names and values in turn. */
  public Page facts(String... namesAndValues) {
    body.append("<dl class=facts>");
    for (int i = 0; i < namesAndValues.length; i += 2) {
      body.append("<div>");
      element("dt", namesAndValues[i]).element("dd", namesAndValues[i + 1]);
      body.append("</div>");
    }
    body.append("</dl>\n");
    return this;
  }

  public Page shares(List<Share> shares) {
    double total = Math.max(Double.MIN_NORMAL, shares.stream().mapToDouble(Share::seconds).sum());
    StringBuilder key = new StringBuilder("<ul class=key>");
    body.append("<div class=shares>");
    for (int i = 0; i < shares.size(); i++) {
      Share share = shares.get(i);
      String colour = share.isRest() ? "rest" : "c" + i % COLOURS;
      body.append(
          String.format(
              Locale.ROOT,
              "<div class=%s style=width:%.2f%%></div>",
              colour,
              100 * share.seconds() / total));
      key.append(
          "<li><i class=%s></i>%s: %s (%s)</li>"
              .formatted(
                  colour,
                  escape(share.name()),
                  Words.seconds(share.seconds()),
                  Words.percent(share.seconds() / total)));
    }
    body.append("</div>").append(key).append("</ul>\n");
    return this;
  }

  /** Takes the header, and then the rows. */
  public Page table(List<List<String>> rows) {
    List<List<String>> shown = rows.subList(0, Math.min(rows.size(), MAX_ROWS + 1));
    List<String> classes =
        IntStream.range(0, rows.getFirst().size())
            .mapToObj(column ->
                shown.stream()
                        .skip(1)
                        .map(row -> row.get(column))
                        .allMatch(cell -> cell.isEmpty() || NUMBER.matcher(cell).matches())
                    ? " class=number"
                    : "")
            .toList();
    body.append("<div class=scroll><table>");
    for (int row = 0; row < shown.size(); row++) {
      body.append("<tr>");
      for (int column = 0; column < classes.size(); column++) {
        element((row == 0 ? "th" : "td") + classes.get(column), shown.get(row).get(column));
      }
      body.append("</tr>");
    }
    body.append("</table></div>\n");
    return shown.size() == rows.size()
        ? this
        : text(
            Words.count(rows.size() - shown.size(), "more row is", "more rows are") + " left out.");
  }

  /** Adds a table that a click on a heading sorts. */
  public Page sortableTable(List<String> header, List<List<Cell>> rows) {
    body.append("<div class='scroll tall'><table class=sortable><thead><tr>");
    for (int column = 0; column < header.size(); column++) {
      boolean isNumber = !rows.isEmpty() && !Double.isNaN(rows.getFirst().get(column).value());
      body.append(isNumber ? "<th class=number>" : "<th>");
      element("button", header.get(column));
    }
    body.append("<tbody>");
    for (List<Cell> row : rows) {
      body.append("<tr>");
      for (Cell cell : row) {
        element(
            Double.isNaN(cell.value()) ? "td" : "td class=number data-value=" + cell.value(),
            cell.text());
      }
    }
    body.append("</table></div>\n");
    return this;
  }

  /** Adds bars on one scale. The key names their parts. */
  public Page bars(List<String> key, List<Bar> bars) {
    double longest =
        bars.stream()
            .mapToDouble(bar -> bar.parts().stream().mapToDouble(Cell::value).sum())
            .reduce(Double.MIN_NORMAL, Math::max);
    body.append("<div class=bars>");
    for (Bar bar : bars) {
      element("span", bar.name());
      body.append("<div>");
      for (int i = 0; i < key.size(); i++) {
        Cell part = bar.parts().get(i);
        body.append(
            String.format(
                Locale.ROOT,
                "<i class=c%d style=width:%.2f%% title=\"%s\"></i>",
                i % COLOURS,
                100 * part.value() / longest,
                escape(key.get(i) + ": " + part.text())));
      }
      body.append("</div>");
      element("b", bar.total());
    }
    body.append("</div><ul class=key>");
    for (int i = 0; i < key.size(); i++) {
      body.append("<li><i class=c%d></i>%s</li>".formatted(i % COLOURS, escape(key.get(i))));
    }
    body.append("</ul>\n");
    return this;
  }

  /** Adds lines of events, one under another, with some stretches marked across them all. */
  public Page lanes(List<Lane> lanes, List<Mark> stretches) {
    body.append("<div class=lanes><div>");
    lanes.forEach(lane -> element("span", lane.name()));
    body.append("</div><div>");
    marks("bad", stretches);
    for (int i = 0; i < lanes.size(); i++) {
      body.append("<span>");
      marks("c" + i % COLOURS, lanes.get(i).marks());
      body.append("</span>");
    }
    body.append("</div></div>\n");
    return this;
  }

  /** Those that would be drawn on top of each other become one. */
  private void marks(String style, List<Mark> marks) {
    for (int i = 0; i < marks.size(); ) {
      Mark first = marks.get(i);
      double to = first.to();
      for (i++;
          i < marks.size()
              && marks.get(i).from() - (first.to() > first.from() ? to : first.from())
                  < 1.0 / MOST_MARKS;
          i++) {
        to = marks.get(i).to();
      }
      body.append(
          String.format(
              Locale.ROOT,
              "<i class=%s style=left:%.2f%%;width:%.2f%% title=\"%s\"></i>",
              style,
              100 * first.from(),
              100 * (to - first.from()),
              escape(first.title())));
    }
  }

  /** Leaves out the charts that have no points. */
  public Page charts(List<Chart> charts) {
    body.append("<div class=charts>");
    for (Chart chart : charts) {
      if (chart.series().stream()
          .flatMap(series -> series.points().stream())
          .anyMatch(point -> Double.isFinite(point.y()))) {
        body.append("<figure>");
        element("figcaption", chart.title());
        body.append("<script type=application/json>")
            .append(Json.compact(Figure.of(chart)).replace("<", "\\u003c"))
            .append("</script></figure>\n");
      }
    }
    body.append("</div>\n");
    return this;
  }

  public String html() {
    return """
    <!doctype html>
    <html lang=en>
    <meta charset=utf-8>
    <meta http-equiv=Content-Security-Policy content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
    <meta name=viewport content="width=device-width, initial-scale=1">
    <title>%s</title>
    <style>%s</style>
    <body>
    %s<script>%s</script>
    </html>
    """
        .formatted(
            escape(title),
            resource("report.css"),
            doubts.isEmpty() ? body : withDoubts(),
            resource("chart.js") + resource("report.js"));
  }

  private String withDoubts() {
    return "%s<p class=warning><a href=#doubts>%s</a> to doubt this.</p>\n%s<h2 id=doubts>Doubts</h2>\n<ul>%s</ul>\n"
        .formatted(
            body.substring(0, answerEnd),
            Words.count(doubts.size(), "reason", "reasons"),
            body.substring(answerEnd),
            doubts.stream()
                .map(doubt -> "<li>" + escape(asSentence(doubt)) + "</li>\n")
                .collect(Collectors.joining()));
  }

  private static String resource(String name) {
    return TextFiles.resource(Page.class.getResourceAsStream(name));
  }
}
