package dev.auditgateway.graphql.execution;

import dev.auditgateway.text.SafeText;
import graphql.GraphQLError;
import graphql.InvalidSyntaxError;
import graphql.language.SourceLocation;
import java.util.Arrays;
import java.util.OptionalInt;

/** Makes graphql-java's syntax errors name a character that is invisible or looks like another. */
final class SyntaxErrors {

  private SyntaxErrors() {}

  static GraphQLError explain(GraphQLError error, String document) {
    if (!(error instanceof InvalidSyntaxError)
        || error.getLocations() == null
        || error.getLocations().isEmpty()) {
      return error;
    }
    SourceLocation location = error.getLocations().get(0);
    OptionalInt found =
        Arrays.stream(document.split("\n", -1))
            .skip(Math.max(0, location.getLine() - 1))
            .limit(1)
            .flatMapToInt(String::codePoints)
            .skip(Math.max(0, location.getColumn() - 1))
            .findFirst();
    if (found.isEmpty()
        || (found.getAsInt() >= ' ' && found.getAsInt() <= '~')
        || "\t\r".indexOf(found.getAsInt()) >= 0) {
      return error;
    }
    return new InvalidSyntaxError(
        location,
        "Invalid syntax at line %d, column %d: the character %s is not allowed outside strings and comments. It may have come with pasted text; type that part again."
            .formatted(
                location.getLine(), location.getColumn(), SafeText.nameOf(found.getAsInt())));
  }
}
