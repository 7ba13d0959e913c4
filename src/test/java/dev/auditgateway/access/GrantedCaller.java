package dev.auditgateway.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.platform.FakeTenant;
import java.util.Arrays;

/** A caller with grants, and an auditor who has a log of only what that caller may see. */
record GrantedCaller(ProjectLog.Access access, Client caller, FakeTenant reduced, Client oracle) {

  /** Both must get the same data for one of the {@link Questions}. */
  void compare(String operation, Object... variables) {
    String document = Questions.withFragments(operation);
    assertThat(caller.query(document, variables).data())
        .as("%s, %s, %s", access, operation, Arrays.asList(variables))
        .isEqualTo(oracle.query(document, variables).data());
  }
}
