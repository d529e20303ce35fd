package dev.fermata.fuzz;

import dev.fermata.config.UserException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * A parser under the fuzzer. An implementation is a public class whose name ends in {@code Fuzzer},
 * by which {@link FuzzIT} finds it.
 */
public interface FuzzTarget {
  /** Returns valid inputs to start from. The directory is the target's own. */
  List<byte[]> seeds(Path scratch) throws IOException;

  /** Parses an input. Anything thrown but a {@link UserException} is a finding. */
  void parse(byte[] input, Path scratch) throws Exception;

  /** Returns how many inputs the short run tries: about ten seconds' worth. */
  default int shortRun() {
    return 20_000;
  }
}
