package dev.auditgateway.access;

import static dev.auditgateway.access.AccessModeConfiguration.JWT;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.observability.LogThrottle;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.SafeText;
import java.time.Clock;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerProperties;
import org.springframework.expression.Expression;
import org.springframework.expression.ExpressionException;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.stereotype.Component;

/**
 * Reads a JWT's authorities from its claims, by Spring Security's resource-server settings.
 *
 * <p>A claim that is one text is one authority. The exceptions are {@code scope} and {@code scp},
 * which OAuth defines as lists with spaces, and any claim once a delimiter is set. Spring's own
 * converters split every text: at spaces, or for an expression at commas. They would take a member
 * of "Former Auditors" for one of "Auditors".
 */
@Component
class AuthorityClaims {

  private static final Logger logger = LoggerFactory.getLogger("audit.access");
  private static final String DELIMITER = JWT + ".authorities-claim-delimiter";
  private static final List<String> SCOPE_CLAIMS = List.of("scope", "scp");
  private static final Pattern SPACE = Pattern.compile(" ");

  /** The ways in which an operator may have expected a text to be split. */
  private static final List<Pattern> LIKELY_DELIMITERS =
      List.of(Pattern.compile("[\\s,;|]+"), Pattern.compile("\\s*[,;|]\\s*"));

  private final List<String> claimNames;
  private final List<Expression> expressions;
  private final @Nullable Pattern delimiter;
  private final String prefix;
  private final Set<String> wanted;
  private final LogThrottle<String> warnings;

  AuthorityClaims(OAuth2ResourceServerProperties properties, AccessProperties access, Clock clock) {
    OAuth2ResourceServerProperties.Jwt jwt = properties.getJwt();
    String name = jwt.getAuthoritiesClaimName();
    String configured = requireNonNullElse(jwt.getAuthoritiesClaimDelimiter(), "");
    this.claimNames = name == null ? SCOPE_CLAIMS : List.of(name);
    this.expressions =
        jwt.getAuthoritiesClaimExpressions().stream()
            .map(new SpelExpressionParser()::parseExpression)
            .toList();
    SettingsCheck check =
        new SettingsCheck()
            .require(
                name == null || !name.isBlank(),
                JWT + ".authorities-claim-name is blank. Give it a claim's name, or leave it out.")
            .require(
                name == null || expressions.isEmpty(),
                "Set only one of %s.authorities-claim-name and .authorities-claim-expressions."
                    .formatted(JWT));
    if (!configured.isEmpty()) {
      this.delimiter = toPattern(configured, check);
    } else {
      this.delimiter = expressions.isEmpty() && SCOPE_CLAIMS.containsAll(claimNames) ? SPACE : null;
    }
    check.throwIfInvalid();
    this.prefix = requireNonNullElse(jwt.getAuthorityPrefix(), "SCOPE_");
    this.wanted = access.authorities();
    this.warnings = new LogThrottle<>(clock);
  }

  /**
   * Spring takes a delimiter for a regular expression, in which {@code |} splits between all
   * letters. So a delimiter of one character is taken literally here.
   */
  private static @Nullable Pattern toPattern(String delimiter, SettingsCheck check) {
    String problem =
        DELIMITER
            + " must be one character, or a regular expression that does not match the empty text.";
    try {
      Pattern pattern = Pattern.compile(delimiter, delimiter.length() == 1 ? Pattern.LITERAL : 0);
      check.require(!pattern.matcher("").matches(), problem);
      return pattern;
    } catch (PatternSyntaxException malformed) {
      check.require(false, problem);
      return null;
    }
  }

  /**
   * The authorities that the claims hold. Each is there with the prefix, as in ROLE_auditor, and
   * without it, since a setting may be written in either way.
   *
   * @throws TokenRefusedException if a list has something other than texts
   */
  Set<String> in(Map<String, Object> claims) {
    warnIfLeftOut(claims);
    Stream<Object> values =
        expressions.isEmpty()
            ? claimNames.stream().filter(claims::containsKey).limit(1).map(claims::get)
            : expressions.stream().map(expression -> evaluate(expression, claims));
    return Set.copyOf(values.flatMap(this::authoritiesIn).flatMap(this::spellings).toList());
  }

  /** For someone in over 200 groups, Entra ID gives only the claim's name and an address to ask. */
  private void warnIfLeftOut(Map<String, Object> claims) {
    if (claims.get("_claim_names") instanceof Map<?, ?> leftOut
        && claimNames.stream().anyMatch(leftOut::containsKey)
        && warnings.shouldLog("_claim_names")) {
      logger.warn(
          "The identity provider has left the claim {} out of a JWT, as Entra ID does for someone in over 200 groups. Have it send only the groups that are assigned to the application, or use roles.",
          SafeText.quote(claimNames.get(0)));
    }
  }

  private static Object evaluate(Expression expression, Map<String, Object> claims) {
    try {
      return requireNonNullElse(expression.getValue(claims), List.of());
    } catch (ExpressionException absent) {
      return List.of();
    }
  }

  private Stream<String> authoritiesIn(Object claim) {
    if (claim instanceof String text) {
      if (delimiter != null) {
        return delimiter.splitAsStream(text);
      }
      warnOfMatchingParts(text);
      return Stream.of(text);
    }
    // An expression that splits a text by itself gives an array.
    Object list = claim instanceof Object[] array ? Arrays.asList(array) : claim;
    return list instanceof Collection<?> values
        ? values.stream().filter(Objects::nonNull).map(AuthorityClaims::asText)
        : Stream.empty();
  }

  private static String asText(Object value) {
    if (value instanceof String text) {
      return text;
    }
    throw TokenRefusedException.invalid("has a claim of the wrong type");
  }

  private Stream<String> spellings(String authority) {
    return Stream.of(authority, prefix + authority);
  }

  /**
   * Warns if splitting the text would have given an authority. The warning quotes only authorities
   * from the settings, so a JWT cannot write its own text into a log line.
   */
  private void warnOfMatchingParts(String text) {
    LIKELY_DELIMITERS.stream()
        .flatMap(likely -> likely.splitAsStream(text))
        .filter(part -> !part.equals(text))
        .flatMap(this::spellings)
        .filter(wanted::contains)
        .filter(warnings::shouldLog)
        .forEach(
            authority ->
                logger.warn(
                    "A JWT was not given the authority {}, which is only a part of the text in its claim. If that text is the name of one group, nothing is wrong. If it lists several, set {}.",
                    SafeText.quote(authority),
                    DELIMITER));
  }
}
