package dev.fermata;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What can be checked of the manual by reading it. {@code ManualIT} runs its commands. */
class ManualTest {
  private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();
  private static final Pattern LINK = Pattern.compile("\\]\\(([^)\\s]+)\\)");
  private static final Pattern HEADING = Pattern.compile("(?m)^#+ (.+)$");

  @Test
  void everyRelativeLinkLeadsToAFileAndItsHeading() throws IOException {
    List<Path> pages = pages();
    assertThat(pages).contains(ROOT.resolve("README.md"), ROOT.resolve("docs/tutorial.md"));
    List<String> broken = new ArrayList<>();
    for (Path page : pages) {
      for (String link : relativeLinks(page)) {
        Path file = fileOf(page, link);
        int hash = link.indexOf('#');
        if (!Files.exists(file)
            || (hash >= 0 && !anchors(file).contains(link.substring(hash + 1)))) {
          broken.add(ROOT.relativize(page) + ": " + link);
        }
      }
    }
    assertThat(broken).isEmpty();
  }

  @Test
  void theIndexListsEveryPage() throws IOException {
    Path index = ROOT.resolve("docs/README.md");
    assertThat(relativeLinks(index).stream().map(link -> fileOf(index, link)))
        .containsAll(
            pages().stream()
                .filter(page -> page.startsWith(index.getParent()) && !page.equals(index))
                .toList());
  }

  /** A message is a heading in backticks, with an ellipsis for each part that varies. */
  @Test
  void everyMessageInTroubleshootingIsStillInTheSource() throws IOException {
    List<String> messages =
        groups(HEADING, withoutBlocks(ROOT.resolve("docs/troubleshooting.md"))).stream()
            .filter(heading -> heading.startsWith("`"))
            .map(heading -> heading.replace("`", ""))
            .toList();
    assertThat(messages).hasSizeGreaterThan(20);
    List<String> sources = new ArrayList<>();
    for (Path file : files(ManualTest::isProductSource)) {
      sources.add(Files.readString(file).replaceAll("\"\\s*\\+\\s*\"", ""));
    }
    assertThat(messages)
        .filteredOn(message -> sources.stream().noneMatch(source -> holds(source, message)))
        .isEmpty();
  }

  private static boolean holds(String source, String message) {
    return Stream.of(message.split("…", -1)).map(String::strip).allMatch(source::contains);
  }

  private static boolean isProductSource(Path file) {
    String path = ROOT.relativize(file).toString();
    return path.matches("fermata|scripts/[^/]+|[^/]+/src/main/java/.*\\.java");
  }

  private static List<String> relativeLinks(Path page) throws IOException {
    return groups(LINK, withoutBlocks(page).replaceAll("`[^`\n]*`", "")).stream()
        .filter(link -> !link.matches("[a-z]+:.*"))
        .toList();
  }

  private static Path fileOf(Path page, String link) {
    return link.startsWith("#") ? page : page.resolveSibling(link.split("#", 2)[0]).normalize();
  }

  /** Returns the anchors that GitHub makes of a page's headings. */
  private static Set<String> anchors(Path page) throws IOException {
    Set<String> anchors = new HashSet<>();
    for (String heading : groups(HEADING, withoutBlocks(page))) {
      String name =
          heading.toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}_ -]", "").replace(' ', '-');
      String anchor = name;
      for (int repeat = 1; !anchors.add(anchor); repeat++) {
        anchor = name + "-" + repeat;
      }
    }
    return anchors;
  }

  private static String withoutBlocks(Path page) throws IOException {
    return Files.readString(page).replaceAll("(?ms)^```.*?^```$", "");
  }

  private static List<String> groups(Pattern pattern, String text) {
    return pattern.matcher(text).results().map(match -> match.group(1)).toList();
  }

  private static List<Path> pages() throws IOException {
    return files(file -> file.toString().endsWith(".md"));
  }

  /** Leaves out what is built, since that holds copies of the pages. */
  private static List<Path> files(Predicate<Path> wanted) throws IOException {
    List<Path> found = new ArrayList<>();
    Files.walkFileTree(
        ROOT,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path directory, BasicFileAttributes attributes) {
            return !directory.equals(ROOT)
                    && (directory.endsWith("target") || directory.endsWith(".git"))
                ? FileVisitResult.SKIP_SUBTREE
                : FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            if (wanted.test(file)) {
              found.add(file);
            }
            return FileVisitResult.CONTINUE;
          }
        });
    return found;
  }
}
