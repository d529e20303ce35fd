package dev.fermata.result;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.model.Operation;
import dev.fermata.model.queue.TimedRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DiskRecorderTest {
  private final ByteArrayOutputStream csv = new ByteArrayOutputStream();
  private final RequestLog log = new RequestLog(csv);
  private final DiskRecorder recorder = new DiskRecorder(1, log);

  private TimedRequest arrive(Operation operation, long offsetBytes, long atNs) {
    TimedRequest request = new TimedRequest();
    request.set(operation, offsetBytes, 512, atNs);
    recorder.arrived(request);
    return request;
  }

  @Test
  void coversWhatArrivesBetweenStartAndStopInOrderOfArrival() throws IOException {
    TimedRequest early = arrive(Operation.READ, 0, 900);
    recorder.start(1000);
    TimedRequest slow = arrive(Operation.WRITE, 512, 1100);
    TimedRequest quick = arrive(Operation.READ, 1024, 1200);
    recorder.completed(early, 1250);
    recorder.completed(quick, 1300);
    recorder.completed(slow, 1400);
    TimedRequest unfinished = arrive(Operation.DISCARD, 2048, 1900);
    recorder.stop(2000);
    recorder.completed(arrive(Operation.WRITE, 0, 2100), 2200);
    recorder.completed(unfinished, 2700);
    log.close();

    assertThat(csv.toString(UTF_8))
        .isEqualTo(
            """
            disk,op,offset_bytes,length_bytes,arrival_ns,completion_ns,process,failed
            1,write,512,512,100,400,0,0
            1,read,1024,512,200,300,0,0
            1,discard,2048,512,900,1700,0,0
            """);
    assertThat(recorder.requests()).isEqualTo(3);
    assertThat(recorder.bytes(Operation.WRITE)).isEqualTo(512);
    assertThat(recorder.bytesWrittenAfterStop()).isEqualTo(512);
    assertThat(recorder.utilization()).isEqualTo(0.4);
    assertThat(recorder.response().meanNs()).isEqualTo(400);
    assertThat(recorder.response().percentileNs(50)).isEqualTo(300);
    assertThat(recorder.response().maxNs()).isEqualTo(800);
  }

  @Test
  void aStarvedRequestHoldsBackAnyNumberOfRows() throws IOException {
    recorder.start(0);
    TimedRequest starved = arrive(Operation.READ, 0, 0);
    for (int i = 1; i <= 5000; i++) {
      recorder.completed(arrive(Operation.READ, i, i), i);
    }
    recorder.completed(starved, 6000);
    log.close();
    assertThat(
            csv.toString(UTF_8).lines().skip(1).map(row -> Integer.valueOf(row.split(",", -1)[2])))
        .containsExactlyElementsOf(IntStream.rangeClosed(0, 5000).boxed().toList());
  }
}
