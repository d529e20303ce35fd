package dev.fermata.guest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.park.MemoryFile;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * A parked guest brings its own library and init, and a later simulator must still talk to them. So
 * every number, offset and key that they know stays as it is.
 */
class ParkedProtocolTest {
  @Test
  @SuppressWarnings("EnumOrdinal") // It is the number in C.
  void allThatAGuestOfTheFirstFormatKnowsIsStillSo() throws IOException, IllegalAccessException {
    List<String> present = new ArrayList<>();
    for (Field field : Protocol.class.getDeclaredFields()) {
      present.add(field.getName() + " " + field.get(null));
    }
    Stream.of(Protocol.Question.values(), Protocol.Call.values(), Protocol.Flaw.values())
        .flatMap(Stream::of)
        .forEach(member ->
            present.add(
                member.getDeclaringClass().getSimpleName()
                    + "."
                    + member.name()
                    + " "
                    + member.ordinal()));
    assertThat(present)
        .containsAll(Files.readAllLines(Path.of("src/test/resources/parked-protocol-1.txt")))
        .contains("RAM_CHUNK_BYTES " + MemoryFile.CHUNK_BYTES);
  }
}
