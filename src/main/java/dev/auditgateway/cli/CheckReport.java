package dev.auditgateway.cli;

import static java.util.Objects.requireNonNullElse;

import java.io.PrintStream;
import java.util.regex.Pattern;

/**
 * Prints the check's output. The output is safe to put in a bug report, since it has no token, name
 * or email.
 */
record CheckReport(PrintStream out) {

  /** Quoted text may name a user, so only a standard OAuth error code is kept from it. */
  private static final Pattern QUOTATION =
      Pattern.compile(
          "(?<!the) \"(?:((?:invalid|unauthorized|unsupported)_[a-z_]+)\\b)?(?:[^\"\\\\]|\\\\.)*\"");

  /** A host may be named after its tenant. */
  private static final Pattern HOST = Pattern.compile("(certificate of|connect to) \\S+");

  void finding(String subject, String value) {
    out.printf("%-25s %s%n", subject + ":", value);
  }

  void paragraph(String text) {
    out.printf("%n%s%n", text);
  }

  void failure(String message) {
    paragraph("The gateway will not work. " + withoutNames(message));
  }

  static String withoutNames(String message) {
    String safe =
        QUOTATION
            .matcher(message)
            .replaceAll(match -> " " + requireNonNullElse(match.group(1), "[not shown]"));
    return HOST.matcher(safe).replaceAll("$1 the host");
  }

  void recommend(int pageSize, long settleSeconds) {
    paragraph("Recommended settings:");
    out.printf(
        "  --audit.upstream.page-size=%s%n  --audit.upstream.settle-time=%ss%n",
        pageSize, settleSeconds);
  }
}
