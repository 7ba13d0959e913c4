package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.text.SafeText;
import graphql.ExecutionInput;
import graphql.execution.preparsed.PreparsedDocumentEntry;
import graphql.execution.preparsed.PreparsedDocumentProvider;
import graphql.execution.preparsed.persisted.PersistedQuerySupport;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * Holds two caches. One maps a query's text to its parsed and validated document. The other maps a
 * hash to a query's text, for Apollo's automatic persisted queries. Each cache is bounded by the
 * total length of its texts.
 */
final class DocumentCache implements PreparsedDocumentProvider {

  /** A parsed document takes tens of bytes for each of its characters. */
  private static final long MAX_PARSED_CHARACTERS = 256 * 1024;

  private static final long MAX_PERSISTED_CHARACTERS = 2 * 1024 * 1024;
  private static final int ENTRY_CHARACTERS = 100;

  private final Cache<String, PreparsedDocumentEntry> parsed =
      Caffeine.newBuilder()
          .maximumWeight(MAX_PARSED_CHARACTERS)
          .<String, PreparsedDocumentEntry>weigher(
              (text, entry) -> text.length() + ENTRY_CHARACTERS)
          .build();

  private final Cache<String, String> persisted =
      Caffeine.newBuilder()
          .maximumWeight(MAX_PERSISTED_CHARACTERS)
          .<String, String>weigher((hash, text) -> text.length() + ENTRY_CHARACTERS)
          .build();

  @Override
  public CompletableFuture<PreparsedDocumentEntry> getDocumentAsync(
      ExecutionInput input, Function<ExecutionInput, PreparsedDocumentEntry> parse) {
    try {
      String text = textOf(input);
      PreparsedDocumentEntry entry = parsed.getIfPresent(text);
      if (entry == null) {
        entry = explained(parse.apply(input.transform(copy -> copy.query(text))), text);
        if (!entry.hasErrors()) {
          DeferDirective.refuseIn(requireNonNull(entry.getDocument()));
          parsed.put(text, entry);
        }
      }
      return CompletableFuture.completedFuture(entry);
    } catch (AuditException refusal) {
      return CompletableFuture.completedFuture(
          new PreparsedDocumentEntry(GraphQlErrors.of(refusal)));
    }
  }

  private static PreparsedDocumentEntry explained(PreparsedDocumentEntry entry, String text) {
    return entry.hasErrors()
        ? new PreparsedDocumentEntry(
            entry.getErrors().stream().map(error -> SyntaxErrors.explain(error, text)).toList())
        : entry;
  }

  private String textOf(ExecutionInput input) {
    String text = input.getQuery();
    Object extension = input.getExtensions().get("persistedQuery");
    if (extension == null) {
      return text;
    }
    if (!(extension instanceof Map<?, ?> fields)
        || !Objects.equals(fields.get("version"), 1)
        || !(fields.get("sha256Hash") instanceof String anyCase)) {
      throw AuditException.badInput(
          "`extensions.persistedQuery` needs `version` 1 and a `sha256Hash`.");
    }
    String hash = anyCase.toLowerCase(Locale.ROOT);
    if (text.equals(PersistedQuerySupport.PERSISTED_QUERY_MARKER)) {
      String known = persisted.getIfPresent(hash);
      if (known == null) {
        // Apollo's clients look for exactly this message.
        throw new AuditException(ErrorCode.PERSISTED_QUERY_NOT_FOUND, "PersistedQueryNotFound");
      }
      return known;
    }
    if (!SafeText.sha256(text).equals(hash)) {
      throw AuditException.badInput(
          "`extensions.persistedQuery.sha256Hash` is not the query's hash.");
    }
    persisted.put(hash, text);
    return text;
  }
}
