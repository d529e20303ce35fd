package dev.fermata.nodes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.config.UserException;
import dev.fermata.nodes.Network.Direction;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NetworkTest {
  private static List<Link> links(String texts) {
    return Stream.of(texts.split(" ", -1)).map(Link.TYPE::parse).toList();
  }

  private static List<Direction> directions(String nodes, String links) {
    return new Network(Network.NAMES.parse(nodes), links(links)).directions();
  }

  @Test
  void aPairsSettingsGoOverThoseForAllInAnyOrderAndHoldBothWays() {
    assertThat(directions("a, db-1,c", "db-1-a,delay=5ms delay=1ms,rate=1MB/s loss=0.5"))
        .hasSize(6)
        .contains(
            new Direction(0, 1, 5_000_000, 1_000_000, 0.5),
            new Direction(1, 0, 5_000_000, 1_000_000, 0.5),
            new Direction(2, 1, 1_000_000, 1_000_000, 0.5));
  }

  @Test
  void ratesMayBeInBitsAndLossInPercent() {
    for (String link :
        List.of("rate=1Gbit/s,loss=1%", "rate=1000Mbps,loss=0.01", "rate=1gbit,loss=1.0%")) {
      assertThat(directions("a,b", link)).contains(new Direction(0, 1, 0, 125_000_000, 0.01));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a,A           | delay=1ms                   | is taken
          a,localhost   | delay=1ms                   | is taken
          a,../b        | delay=1ms                   | cannot name a node
          a,            | delay=1ms                   | cannot name a node
          a             | delay=1ms                   | two nodes or more
          a,b           | a-c,delay=1ms               | not two of the nodes
          a,b           | a-a,delay=1ms               | not two of the nodes
          a,b           | a-b                         | sets nothing
          a,b           | dealy=1ms                   | did you mean 'delay'
          a,b           | loss=2                      | out of range
          a,b           | a-b,delay=1ms b-a,delay=2ms | twice
          a,a-b,b-c,c   | a-b-c,delay=1ms             | more than one pair
          """)
  void whatCannotBeMeantIsRefused(String nodes, String links, String message) {
    assertThatThrownBy(() -> directions(nodes, links))
        .isInstanceOf(UserException.class)
        .hasMessageContaining(message);
  }

  @Test
  void aVariedKeyReplacesTheSameKeyAndKeepsTheRest() {
    List<Link> given = links("delay=1ms,loss=0.1 b-a,delay=2ms a-c,delay=3ms");
    assertThat(Link.of("", "delay", "9ms").over(given))
        .extracting(Link::format)
        .containsExactly("loss=0.1", "delay=9ms");
    assertThat(Link.of("a-b", "delay", "9ms").over(given))
        .extracting(Link::format)
        .containsExactly("delay=1ms,loss=0.1", "a-c,delay=3ms", "a-b,delay=9ms");
  }

  @Test
  void cpusAreDividedUnlessThereAreTooFew() {
    Network three = new Network(List.of("a", "b", "c"), List.of());
    assertThat(three.cpuSets(7)).containsExactly("0-2", "3-4", "5-6");
    assertThat(three.cpuSets(2)).isEmpty();
  }
}
