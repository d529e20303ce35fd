package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Java's start-up cache, for a copy of the distribution. Each run ends before it needs a guest. */
@Tag("parallel")
@Tag("heavy")
class StartCacheIT extends EndToEnd {
  private static final String START =
      """
      start() {
        status=0; XDG_CACHE_HOME="$PWD/a cache" 'a copy/fermata' run -- /absent 2>&1 || status=$?
        [[ $status == 127 ]]
      }
      """;

  @BeforeEach
  void install() throws IOException {
    onHost("cp -r \"${FERMATA%/*}\"/target/fermata-*/fermata-*/ 'a copy'");
  }

  /** Checks that the script's starts say nothing of the cache, and returns the caches after it. */
  private List<String> cachesAfter(String script) throws IOException {
    assertThat(onHost(START + script).out.lines())
        .allMatch(line -> line.contains("command not found") || line.startsWith("Picked up"));
    return onHost("find 'a cache' -name '*.aot' -size +0 -printf '%f %T@\\n'").out.lines().toList();
  }

  @Test
  void itIsMadeOnceByParallelStartsAndAgainForAChangedJar() throws IOException {
    List<String> first = cachesAfter("start & one=$!; start & two=$!; start; wait $one; wait $two");
    assertThat(first).hasSize(1);
    assertThat(cachesAfter("start")).isEqualTo(first);
    onHost(
        "$(bash 'a copy/scripts/find-java' java)/bin/java -XX:+UseSerialGC -XX:MaxRAMPercentage=75"
            + " -XX:AOTMode=on -XX:AOTCache=\"$(echo 'a cache'/fermata/start/*.aot)\""
            + " -jar 'a copy/lib/fermata.jar' --version");
    assertThat(cachesAfter("touch -d 2020-01-01 'a copy'/lib/fermata-core-*.jar; start"))
        .hasSize(2);
    cachesAfter("truncate -s 1M 'a cache'/fermata/start/*.aot; start");
  }

  @Test
  void aStartGoesOnWithoutItWhereItDoesNotSuitOrCannotBeMade() throws IOException {
    assertThat(cachesAfter("ulimit -v 4000000; start")).isEmpty();
    assertThat(cachesAfter("JAVA_TOOL_OPTIONS=-Xshare:off start")).isEmpty();
    assertThat(cachesAfter("ulimit -f 1000; start")).isEmpty();
    assertThat(cachesAfter("start")).as("after an attempt that failed").isEmpty();
  }
}
