package dev.fermata.layer.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.model.ChannelModel;
import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import dev.fermata.model.ServiceTime;
import dev.fermata.model.queue.TimedRequest;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class WindowTest {
  private static final long MS = 1_000_000;

  private final Window window = new Window(0);

  private Request arrive(long process, long block, long atMs) {
    TimedRequest request = new TimedRequest();
    request.set(Operation.READ, block * 4096, 4096, atMs * MS);
    request.setProcess(process);
    window.arrived(request, atMs * MS);
    return request;
  }

  /** Returns each "block@millisecond" on a disk that takes 10 ms, and has channels to spare. */
  private List<String> replay() {
    List<String> arrivals = new ArrayList<>();
    ServiceTime noting =
        (startNs, _, offsetBytes, _) -> {
          arrivals.add(offsetBytes / 4096 + "@" + startNs / MS);
          return 10 * MS;
        };
    window.replay(new ChannelModel(noting, window.requests()), 0);
    return arrivals;
  }

  @Test
  void aProcessThatWasSilentFollowsTheOtherThatItWaitedFor() {
    Request others = arrive(2, 99, 0);
    window.completed(arrive(1, 0, 0), MS);
    window.completed(others, 100 * MS);
    arrive(1, 1, 102);
    assertThat(replay()).containsExactly("99@0", "0@0", "1@12");
  }

  @Test
  void butItDoesNotOvertakeItsOwnEarlierRequests() {
    Request others = arrive(2, 99, 0);
    for (int block = 0; block < 4; block++) {
      window.completed(arrive(1, block, block), (block + 1) * MS);
    }
    window.completed(others, 100 * MS);
    arrive(1, 4, 102);
    List<String> first = replay();
    assertThat(first).containsExactly("99@0", "0@0", "1@10", "2@20", "3@30", "4@30");
    assertThat(replay()).as("the rival's replay of the same window").isEqualTo(first);
  }
}
