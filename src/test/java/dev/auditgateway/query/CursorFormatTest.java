package dev.auditgateway.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Cursor.NextQuery;
import dev.auditgateway.query.Cursor.ResumeHints;
import dev.auditgateway.query.Cursor.WindowWidth;
import dev.auditgateway.support.Mutations;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class CursorFormatTest {

  private static final long SECOND = Instant.parse("2026-03-01T09:30:00Z").getEpochSecond();

  /** Users have stored cursors like these. They must open in every release. */
  private static final Map<String, Cursor> VERSION_1 =
      Map.of(
          "AQAAaaQHGP9pl24", new Cursor(SECOND, null, null),
          "AQEAaaQHGAACZTE-zu6y", new Cursor(SECOND, "e1", null),
          "AQMAaaQHGAACZTE6Oz6P",
              new Cursor(SECOND, "e1", new NextQuery(TimeRange.ALL, TimeRange.ALL, null, false)),
          "AT8AaaQHGAACZTEAaaQHDgBppAciAGmkBtIAaaQHIgAEbmV4dJNIyiQ",
              new Cursor(
                  SECOND,
                  "e1",
                  new NextQuery(
                      new TimeRange(SECOND - 10, SECOND + 10),
                      new TimeRange(SECOND - 70, SECOND + 10),
                      "next",
                      true)),
          "AUEAaaQHGAACZTEAAAAOEAm-fMI", new Cursor(SECOND, "e1", new WindowWidth(3600)));

  private static final Map<String, Cursor> VERSION_2 =
      Map.of(
          "AjMAaaQHGAACZTEABG5leHQAaaQHEwIlVYgAYMI-tf__________lLMaUw",
              new Cursor(
                  SECOND,
                  "e1",
                  new NextQuery(TimeRange.ALL, TimeRange.ALL, "next", true),
                  new ResumeHints(SECOND - 5, null, List.of(0x2555880060c23eb5L, -1L))),
          "AoEAAAAAAAACZTIAaaQHGABppAcZAAJlMQDKWinb",
              new Cursor(
                  0,
                  "e2",
                  null,
                  new ResumeHints(SECOND, new Cursor(SECOND + 1, "e1", null), List.of())));

  @Test
  void readsAndWritesVersion2() {
    VERSION_2.forEach(
        (text, cursor) -> {
          assertThat(Cursor.decode(text, "after")).isEqualTo(cursor);
          assertThat(cursor.encode()).isEqualTo(text);
        });
  }

  @Test
  void idsInCursorsKeepTheirMeaning() {
    assertThat(EventIds.compact("2555880060c23eb5")).isEqualTo(0x2555880060c23eb5L);
    assertThat(EventIds.compact("e1")).isEqualTo(0x8b5cc4df7eec7d32L);
    assertThat(EventIds.compact("2555880060C23EB5")).isEqualTo(0x6e2af46024208041L);
  }

  @Test
  void readsVersion1() {
    VERSION_1.forEach((text, cursor) -> assertThat(Cursor.decode(text, "after")).isEqualTo(cursor));
  }

  @Test
  void writesVersion1() {
    VERSION_1.forEach((text, cursor) -> assertThat(cursor.encode()).isEqualTo(text));
  }

  @Test
  void carriesAnyIdAndContinuationUrlSafely() {
    Cursor cursor =
        new Cursor(
            TimeRange.LATEST - 1,
            "é/+ 𝄞".repeat(80),
            new NextQuery(new TimeRange(1, 2), new TimeRange(3, 4), "=&?".repeat(170), true));

    assertThat(cursor.encode()).matches("[\\w-]+");
    assertThat(Cursor.decode(cursor.encode(), "after")).isEqualTo(cursor);
  }

  @Test
  void aDamagedCursorIsTheSamePlaceOrAnError() {
    Random random = new Random(7);
    Map<String, Cursor> samples = new TreeMap<>(VERSION_1);
    samples.putAll(VERSION_2);
    samples.forEach(
        (text, cursor) -> {
          for (int i = 0; i < 4000; i++) {
            String damaged = Mutations.of(text, "AZaz09-_=+/ é", random);
            try {
              assertThat(Cursor.decode(damaged, "after")).as(damaged).isEqualTo(cursor);
            } catch (AuditException refusal) {
              assertThat(refusal.code()).isEqualTo(ErrorCode.BAD_USER_INPUT);
            }
          }
        });
  }
}
