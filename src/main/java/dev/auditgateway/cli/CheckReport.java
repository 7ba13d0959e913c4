package dev.auditgateway.cli;

import static java.util.Objects.requireNonNullElse;

import java.io.PrintStream;
import java.util.regex.Pattern;

/** The check's output, which is fit for a bug report: it holds no token, name or email. */
record CheckReport(PrintStream out) {

  /** What the platform said may name a user, and so may an OAuth error after its standard code. */
  private static final Pattern QUOTATION =
      Pattern.compile(
          "(?<!the) \"(?:((?:invalid|unauthorized|unsupported)_[a-z_]+)\\b)?(?:[^\"\\\\]|\\\\.)*\"");

  /** A host may be named after its tenant. */
  private static final Pattern HOST = Pattern.compile("(certificate of|connect to) \\S+");

  void finding(String subject, String value) {
    out.printf("%-26s%s%n", subject + ":", value);
  }

  void paragraph(String text) {
    out.printf("%n%s%n", text);
  }

  void failure(String message) {
    String safe =
        QUOTATION
            .matcher(message)
            .replaceAll(match -> " " + requireNonNullElse(match.group(1), "[not shown]"));
    paragraph("The gateway will not work. " + HOST.matcher(safe).replaceAll("$1 the host"));
  }

  void recommend(int pageSize, long settleSeconds) {
    paragraph("Recommended settings:");
    out.printf(
        "  --audit.upstream.page-size=%s%n  --audit.upstream.settle-time=%ss%n",
        pageSize, settleSeconds);
  }
}
