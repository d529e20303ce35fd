package dev.fermata.disk;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import dev.fermata.store.RamStore;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a power cut leaves of zeroed ranges, and of more writes than a cache holds. */
class UndoStoreTest {
  private static final int MIB = 1 << 20;

  private record Write(Operation operation, long offsetBytes, long lengthBytes)
      implements Request {}

  private final UndoStore store = new UndoStore(new RamStore());

  private void complete(long mebibyte, boolean failed) throws IOException {
    store.completed(new Write(Operation.WRITE, mebibyte * MIB, MIB), failed);
  }

  private void fill(long mebibyte, int value) throws IOException {
    byte[] bytes = new byte[MIB];
    Arrays.fill(bytes, (byte) value);
    store.write(mebibyte * MIB, ByteBuffer.wrap(bytes));
    complete(mebibyte, false);
  }

  private int at(long offsetBytes) throws IOException {
    ByteBuffer sector = ByteBuffer.allocate(512);
    store.read(offsetBytes, sector);
    return sector.get(0);
  }

  private long cut() throws IOException {
    store.cut();
    return store.revert();
  }

  /** The medium holds 1, and the cache holds 2. */
  @ParameterizedTest
  @CsvSource({"completes, 0, 0", "fails, 2, 1", "is in flight, 2, 1"})
  void zeroingTakesEffectOnlyWhenItCompletes(String fate, int beforeCut, int afterCut)
      throws IOException {
    fill(0, 1);
    store.start(true, Optional.empty());
    fill(0, 2);
    store.writeZeros(0, MIB);
    if (!fate.equals("is in flight")) {
      complete(0, fate.equals("fails"));
    }
    assertThat(at(0)).isEqualTo(beforeCut);
    assertThat(cut()).isEqualTo(afterCut == 0 ? 0 : MIB);
    assertThat(at(0)).isEqualTo(afterCut);
  }

  @Test
  void aModelThatDoesNotSayWhatItCachesLosesTheLatest64Mebibytes() throws IOException {
    store.start(true, Optional.empty());
    for (int mebibyte = 0; mebibyte < 66; mebibyte++) {
      fill(mebibyte, 1);
    }
    assertThat(cut()).isEqualTo(64 * MIB);
    assertThat(at(2 * MIB - 512)).isOne();
    assertThat(at(2 * MIB)).isZero();
  }

  @Test
  void aLongRunForgetsWhatWasDestagedButNotWhatIsStillCached() throws IOException {
    store.start(true, Optional.of(offsetBytes -> offsetBytes < MIB));
    for (int mebibyte = 0; mebibyte < 66; mebibyte++) {
      fill(mebibyte, 1);
    }
    assertThat(store.lostOffsets().count()).as("sectors remembered").isLessThan(4 * MIB / 512);
    assertThat(cut()).isEqualTo(MIB);
    assertThat(at(MIB - 512)).isZero();
    assertThat(at(MIB)).isOne();
  }
}
