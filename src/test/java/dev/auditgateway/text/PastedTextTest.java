package dev.auditgateway.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PastedTextTest {

  @ParameterizedTest
  @ValueSource(strings = {"a\nb", "\uFEFFa\r\n\r\nb\r\n", "\"a\"\n  'b'\n", "\na\nb"})
  void aFileMayHaveAValueOnEachLine(String file) {
    assertThat(PastedText.toList(List.of(file))).containsExactly("a", "b");
    assertThat(PastedText.toIds(List.of(file))).containsExactlyInAnyOrder("a", "b");
  }

  @Test
  void aBlankValueStaysInAListSoThatItCanBeRefused() {
    assertThat(PastedText.toList(List.of("a", " "))).containsExactly("a", "");
  }
}
