package dev.fermata.lab.root;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.config.UserException;
import dev.fermata.guest.GuestRoot;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RootsTest {
  @TempDir Path scratch;

  private final List<String> notes = new ArrayList<>();

  /**
   * Each entry is a directory/, a link->target, a link=>file, or a file; then maybe a mode and an
   * owner.
   */
  private static byte[] tar(String... entries) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
      tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (String text : entries) {
        String[] words = text.split(" ", -1);
        String[] ends = words[0].split("[-=]>", -1);
        byte kind =
            ends.length > 1
                ? text.contains("->") ? TarConstants.LF_SYMLINK : TarConstants.LF_LINK
                : ends[0].endsWith("/") ? TarConstants.LF_DIR : TarConstants.LF_NORMAL;
        TarArchiveEntry entry = new TarArchiveEntry(ends[0], kind, true);
        byte[] content = kind == TarConstants.LF_NORMAL ? ends[0].getBytes(UTF_8) : new byte[0];
        entry.setLinkName(ends.length > 1 ? ends[1] : "");
        entry.setMode(words.length > 1 ? Integer.parseInt(words[1], 8) : 0755);
        entry.setUserId(words.length > 2 ? Integer.parseInt(words[2]) : 0);
        entry.setSize(content.length);
        tar.putArchiveEntry(entry);
        tar.write(content);
        tar.closeArchiveEntry();
      }
    }
    return bytes.toByteArray();
  }

  /** Returns a directory as docker's first format has it. */
  private Path image(String settings, byte[]... layers) throws IOException {
    Path folder = Files.createTempDirectory(scratch, "image");
    List<String> digests = new ArrayList<>();
    for (byte[] layer : layers) {
      digests.add(DigestUtils.sha256Hex(layer));
      Files.write(folder.resolve(digests.getLast()), layer);
    }
    Files.writeString(
        folder.resolve("config"),
        "{%s \"rootfs\":{\"diff_ids\":[%s]}}".formatted(settings, list("sha256:", digests)));
    Files.writeString(
        folder.resolve("manifest.json"),
        "[{\"Config\":\"config\",\"Layers\":[%s]}]".formatted(list("", digests)));
    return folder;
  }

  private static String list(String prefix, List<String> names) {
    return names.stream().map(name -> "\"" + prefix + name + "\"").collect(Collectors.joining(","));
  }

  private GuestRoot open(Path root) {
    return Roots.open(root, scratch.resolve("cache"), notes::add);
  }

  private static List<String> names(Path top) throws IOException {
    try (Stream<Path> files = Files.walk(top)) {
      return files.skip(1).map(file -> top.relativize(file).toString()).sorted().toList();
    }
  }

  @Test
  void laterLayersDeleteAndReplace() throws IOException {
    GuestRoot root =
        open(
            image(
                "",
                tar(
                    "a/old",
                    "a/deep/old",
                    "b/gone/f 644 7",
                    "c/f",
                    "d",
                    "usr/lib/",
                    "lib->usr/lib"),
                tar(
                    "a/deep/new",
                    "a/.wh..wh..opq",
                    "b/.wh.gone",
                    "c",
                    "d/f",
                    "lib/x.so",
                    "e",
                    ".wh.e",
                    "y=>lib/x.so")));
    assertThat(names(root.files()))
        .containsExactly(
            "a",
            "a/deep",
            "a/deep/new",
            "b",
            "c",
            "d",
            "d/f",
            "e",
            "lib",
            "usr",
            "usr/lib",
            "usr/lib/x.so",
            "y");
    assertThat(root.files().resolve("y")).hasContent("lib/x.so");
    assertThat(root.attributes().orElseThrow()).isEmptyFile();
  }

  @Test
  void ownersAndPowersAreListedAndNotStored() throws IOException {
    GuestRoot root =
        open(
            image(
                "",
                tar("bin/su 4755", "data/ 0 999", "data/f 600 999", "same=>data/f", "tmp/ 1777")));
    assertThat(Files.readString(root.attributes().orElseThrow()).split("\0", -1))
        .containsExactly(
            "104755 0 0 0 0 bin/su",
            "40000 999 0 0 0 data",
            "100600 999 0 0 0 data/f",
            "100600 999 0 0 0 same",
            "41777 0 0 0 0 tmp",
            "");
    assertThat(Files.getAttribute(root.files().resolve("bin/su"), "unix:mode")).isEqualTo(0100755);
  }

  @Test
  void noEntryReachesOutside() throws IOException {
    Path outside = Files.createDirectory(scratch.resolve("outside"));
    Path victim = Files.writeString(outside.resolve("f"), "mine");
    List<String> targets =
        List.of(
            outside.toString(), victim.toString(), "../../../../outside", "..", "/", "a", "b/..");
    List<String> names =
        List.of(
            "a",
            "b",
            "a/f",
            "a/b/f",
            "b/outside/f",
            "a/.wh.f",
            "a/.wh..wh..opq",
            "a/.wh...",
            "../f",
            victim.toString(),
            "a/",
            "a/../../f");
    Random random = new Random(1);
    int opened = 0;
    for (int round = 0; round < 120; round++) {
      String[] entries = new String[6];
      Arrays.setAll(
          entries,
          _ ->
              random.nextInt(3) > 0
                  ? names.get(random.nextInt(names.size()))
                  : names.get(random.nextInt(4))
                      + (random.nextInt(5) > 0 ? "->" : "=>")
                      + targets.get(random.nextInt(targets.size())));
      Tree tree = new Tree(Files.createDirectories(scratch.resolve("w/x/y").resolve("r" + round)));
      try {
        tree.add(new ByteArrayInputStream(tar(Arrays.copyOf(entries, 3))));
        tree.add(new ByteArrayInputStream(tar(Arrays.copyOfRange(entries, 3, 6))));
        var _ = tree.finish();
        opened++;
      } catch (IOException e) {
        assertThat(e).hasMessageMatching(".*(leads out|loop of links|hard link to no file).*");
      }
      assertThat(names(outside)).containsExactly("f");
      assertThat(victim).hasContent("mine");
      assertThat(Files.getAttribute(victim, "unix:nlink", NOFOLLOW_LINKS)).isEqualTo(1);
      assertThat(scratch.resolve("w/x/y").toFile().list()).hasSize(round + 1);
    }
    assertThat(opened).isGreaterThan(20);
  }

  @Test
  void itHasTheImagesSettings() throws IOException {
    String settings =
        """
        "config":{"Env":["A=b"],"WorkingDir":"/w","Entrypoint":["e"],"Cmd":["c"],"User":"db","Volumes":{"/v":{},"/full":{}}},
        """;
    GuestRoot root = open(image(settings, tar("full/f", "v->data")));
    assertThat(List.of(root.environment(), root.command(), root.volumes()))
        .containsExactly(List.of("A=b"), List.of("e", "c"), List.of("/data"));
    assertThat(root.directory()).contains("/w");
    assertThat(String.join("\n", notes)).contains("user 'db'", "volume '/full' has files");
  }

  @Test
  void anArchiveIsUnpackedAgainOnlyWhenItChanges() throws IOException {
    Path archive = Files.write(scratch.resolve("root.tar"), tar("bin/one"));
    assertThat(open(archive)).isEqualTo(open(archive));
    assertThat(notes).hasSize(1);
    assertThat(names(open(Files.write(archive, tar("bin/two", "etc/"))).files()))
        .contains("bin/two")
        .doesNotContain("bin/one");
  }

  private void assertRefused(Path root, String... words) throws IOException {
    assertThatThrownBy(() -> open(root))
        .isInstanceOf(UserException.class)
        .hasMessageContainingAll(words);
    Path cache = Files.createDirectories(scratch.resolve("cache"));
    assertThat(names(cache)).isSubsetOf("lock");
  }

  @Test
  void whatIsBrokenIsNamedAndLeavesNothing() throws IOException {
    byte[] layer = tar("bin/" + "x".repeat(90));
    assertRefused(scratch.resolve("postgres:16"), "docker save");
    assertRefused(
        Files.write(scratch.resolve("cut.tar"), Arrays.copyOf(layer, 550)),
        "is damaged",
        "copy it again");
    assertRefused(Files.writeString(scratch.resolve("text"), "words ".repeat(999)), "is no image");
    assertRefused(Files.write(scratch.resolve("nested.tar"), tar("root/bin/sh")), "tar -C ROOT");
    assertRefused(image("\"architecture\":\"arm64\",", layer), "--platform linux/amd64");
    assertRefused(image("", tar("../x")), "'../x' leads out of the root");
    Path image = image("", layer);
    Path blob = Files.write(image.resolve(DigestUtils.sha256Hex(layer)), tar("bin/other"));
    assertRefused(image, "layer 1 of 1 does not have its checksum");
    Files.delete(blob);
    assertRefused(image, "layer 1 of 1 is missing");
    Files.writeString(
        image.resolve("manifest.json"),
        "[{\"Config\":\"config\",\"Layers\":[]},{\"Config\":\"config\",\"Layers\":[\"a\"]}]");
    assertRefused(image, "2 images");
  }
}
