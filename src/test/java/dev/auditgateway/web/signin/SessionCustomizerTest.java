package dev.auditgateway.web.signin;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.apache.catalina.Session;
import org.apache.catalina.core.StandardContext;
import org.junit.jupiter.api.Test;
import org.springframework.security.web.context.HttpSessionSecurityContextRepository;

class SessionCustomizerTest {

  @Test
  void signInsThatAreOnlyBegunDoNotSignAnyoneOut() {
    SessionCustomizer.BoundedManager manager = new SessionCustomizer.BoundedManager(3);
    manager.setContext(new StandardContext());
    Session signedIn = manager.createSession("signed-in");
    signedIn
        .getSession()
        .setAttribute(HttpSessionSecurityContextRepository.SPRING_SECURITY_CONTEXT_KEY, "someone");

    IntStream.range(0, 10).forEach(n -> manager.createSession("begun-" + n));

    assertThat(manager.findSessions())
        .extracting(Session::getId)
        .hasSize(3)
        .contains("signed-in", "begun-9");
  }
}
