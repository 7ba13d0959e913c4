package dev.auditgateway.export;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;

class ExportLimiterTest {

  private final ExportLimiter limiter = new ExportLimiter(new ExportLimits(2));
  private final Map<String, Disposable> exports = new HashMap<>();
  private final List<String> refused = new ArrayList<>();

  /** Each export's first letter is its caller. */
  private void start(String names) {
    for (String name : names.split(" ", -1)) {
      Caller caller = Caller.auditor(name.substring(0, 1), new Credential.Service(), null);
      exports.put(
          name, limiter.admit(caller, Flux.never()).subscribe(null, full -> refused.add(name)));
    }
  }

  private void end(String names) {
    Stream.of(names.split(" ", -1)).map(exports::get).forEach(Disposable::dispose);
  }

  @Test
  void beyondTheLimitEachOtherCallerGetsOneUpToTwiceTheLimit() {
    start("a1 a2 a3 b1 b2 c1 d1");

    assertThat(refused).containsExactly("a3", "b2", "d1");
  }

  @Test
  void anExportThatEndsFreesOnlyItsOwnPlace() {
    start("a1 a2 b1");
    end("a1");
    start("a3");
    end("b1");
    start("a4 a5 b2");

    assertThat(refused).containsExactly("a3", "a5");
  }
}
