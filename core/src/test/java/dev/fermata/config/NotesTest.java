package dev.fermata.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import dev.fermata.workload.synthetic.SyntheticLoad;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Shortened numbers, and what is said about values. */
class NotesTest {
  private static final ValueType<Long> COUNT = ValueTypes.wholeNumber(0, Long.MAX_VALUE);

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          10k    | 10000   | read 10k as 10,000
          1.5M   | 1500000 | read 1.5M as 1,500,000
          1e6    | 1000000 | ''
          10_000 | 10000   | ''
          """)
  void aCountIsDecimal(String text, long expected, String note) {
    List<String> notes = new ArrayList<>();
    assertThat(COUNT.read("--n", text, notes::add)).isEqualTo(expected);
    assertThat(String.join("", notes)).isEqualTo(note);
    assertThat(ValueTypes.number(0, 1e9).parse(text)).isEqualTo((double) expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"1.2345k", "10.000", "10,000", "4KiB", "k", "", "1e99", "9999999P", "-1k"})
  void whatIsNoCountIsRefused(String text) {
    assertThatThrownBy(() -> COUNT.parse(text)).isInstanceOf(UserException.class);
  }

  @Test
  void anotherProgramsNumberTakesNoLetter() {
    assertThatThrownBy(() -> ValueTypes.plainNumber(0, 1e9).parse("10k"))
        .hasMessageContaining("not a number");
  }

  @Test
  void aDeviceSaysEachReadingOnce() {
    Device device =
        Device.parse(
            "fixed,size=1.5G,read-bandwidth=100M/s,write-bandwidth=100M/s,layers=faults,faults-sectors=1k-2k");
    assertThat(device.traits().sizeBytes()).isEqualTo(1536L << 20);
    assertThat(device.readings())
        .containsExactlyInAnyOrder(
            "read 1.5G as 1.5 GiB (1,610,612,736 bytes)",
            "read 100M/s as 100 MiB/s (104,857,600 bytes a second)",
            "read 1k as 1,000",
            "read 2k as 2,000");
    assertThat(device.blueprint().warnings()).isEmpty();
  }

  @Test
  void theBuiltInDevicesNeedNoWord() {
    assertThat(Catalog.BUILT_IN_DEVICES).allMatch(name -> Device.parse(name).notes().isEmpty());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          cheetah-15k5,max-read-ahead=4KB                   | max-read-ahead  | 4KiB
          cheetah-15k5,cache=1MB                            | cache           | 1MiB
          sata-ssd,write-buffer=1000000                     | write-buffer    | 977KiB
          sata-ssd,size=1GiB,page-size=16KB,mapping-unit=512| page-size      | 16KiB
          sd-card,layers=deadline,scheduler-merge=100kB     | scheduler-merge | 100KiB
          fixed,layers=redcap,redcap-size=1MB               | redcap-size     | 1MiB
          """)
  void aKeyThatIsNotWholeBlocksIsNamed(String spec, String key, String suggestion) {
    assertThat(Device.parse(spec).blueprint().warnings())
        .singleElement()
        .asString()
        .startsWith(key + ": ")
        .endsWith("did you mean " + suggestion + "?");
  }

  private static SyntheticLoad load(String keys, String device) {
    return new SyntheticLoad("random-read-small," + keys, Device.parse(device).traits());
  }

  @Test
  void aRequestIsHeldAgainstItsDisksBlocks() {
    assertThat(load("length=4KB", "fixed").warnings())
        .containsExactly(
            "length: 4KB is 4,000 bytes, which is not a whole number of 512-byte blocks; did you mean 4KiB?");
    assertThat(load("length=512,start=1K", "fixed").warnings()).isEmpty();
    assertThat(load("length=512,start=1K", "fixed,block-size=4K").warnings())
        .hasSize(2)
        .allMatch(warning -> warning.endsWith("4,096-byte blocks; did you mean 4KiB?"));
    assertThat(load("length=64KB", "fixed").readings())
        .containsExactly("read 64KB as 64,000 bytes; write KiB for multiples of 1,024");
  }
}
