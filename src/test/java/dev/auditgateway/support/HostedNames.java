package dev.auditgateway.support;

import static graphql.util.TreeTransformerUtil.changeNode;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import graphql.language.AstPrinter;
import graphql.language.AstTransformer;
import graphql.language.Field;
import graphql.language.Node;
import graphql.language.NodeVisitorStub;
import graphql.language.OperationDefinition;
import graphql.language.TypeName;
import graphql.parser.Parser;
import graphql.util.TraversalControl;
import graphql.util.TraverserContext;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Runs a test that was written with the plain names and the platform's ids against a gateway with a
 * namespace and global ids. If a {@link Gateway} or an {@link Engine} is started with {@link
 * #SETTINGS}, its clients translate each request and each result.
 */
public final class HostedNames {
  public static final String NAMESPACE = "Hosted";

  public static final List<String> SETTINGS =
      List.of("audit.federation.namespace=" + NAMESPACE, "audit.schema.global-ids=true");

  private static final Map<String, String> TYPES_BY_CONDITION =
      Map.of(
          "actorIds", "User",
          "excludeActorIds", "User",
          "userIds", "User",
          "datasetIds", "Dataset",
          "projectIds", "Project",
          "sourceIds", "Source",
          "streamIds", "Stream",
          "tenantIds", "Tenant");

  private static final Map<String, String> DOCUMENTS = new ConcurrentHashMap<>();

  private final boolean translates;

  HostedNames(String... settings) {
    this.translates = List.of(settings).containsAll(SETTINGS);
  }

  /** Adds {@link #SETTINGS} for the seeds 1, 2 and 3 of every twelve. */
  public static String[] forSomeSeeds(int seed, String... settings) {
    boolean isChosen = seed % 12 >= 1 && seed % 12 <= 3;
    return isChosen ? and(settings) : settings;
  }

  public static String[] and(String... settings) {
    return Stream.concat(Stream.of(settings), SETTINGS.stream()).toArray(String[]::new);
  }

  public static String globalId(String type, String platformId) {
    return Base64.getUrlEncoder()
        .withoutPadding()
        .encodeToString((type + ":" + platformId).getBytes(UTF_8));
  }

  String document(String plain) {
    return !translates
        ? plain
        : DOCUMENTS.computeIfAbsent(
            plain,
            text ->
                AstPrinter.printAst(
                    new AstTransformer().transform(Parser.parse(text), new Prefixes())));
  }

  /** About half of the ids in filters and representations become global ones. */
  Map<String, Object> variables(Map<?, ?> plain) {
    Map<String, Object> translated = new HashMap<>();
    plain.forEach(
        (key, value) -> {
          Object type = key.equals("id") ? plain.get("__typename") : TYPES_BY_CONDITION.get(key);
          translated.put((String) key, translates ? translate(key, value, type) : value);
        });
    return translated;
  }

  private Object translate(Object key, Object value, Object idType) {
    if (value instanceof Map<?, ?> fields) {
      return variables(fields);
    }
    if (value instanceof List<?> values) {
      return values.stream().map(each -> translate(key, each, idType)).toList();
    }
    if (idType != null && value instanceof String id && id.hashCode() % 2 == 0) {
      return globalId(NAMESPACE + idType, id);
    }
    return key.equals("__typename") ? NAMESPACE + value : value;
  }

  /** Fails unless every id is a global one, and every type is in the namespace. */
  Result result(Result hosted) {
    if (translates) {
      makePlain(hosted.json().path("data"));
    }
    return hosted;
  }

  private static void makePlain(JsonNode json) {
    if (!(json instanceof ObjectNode object)) {
      json.forEach(HostedNames::makePlain);
      return;
    }
    for (String key : List.copyOf(object.propertyNames())) {
      if (key.equals("id")) {
        String id = new String(Base64.getUrlDecoder().decode(object.get(key).asString()), UTF_8);
        assertThat(id).startsWith(NAMESPACE + plainTypeOf(object));
        object.put(key, id.substring(id.indexOf(':') + 1));
      } else if (key.equals("__typename")) {
        assertThat(object.get(key).asString()).startsWith(NAMESPACE);
        object.put(key, plainTypeOf(object));
      } else if (!key.equals("details")) {
        makePlain(object.get(key));
      }
    }
  }

  private static String plainTypeOf(JsonNode object) {
    return object.path("__typename").asString("").replace(NAMESPACE, "");
  }

  @SuppressWarnings("rawtypes") // graphql-java's visitor takes a raw Node.
  private static final class Prefixes extends NodeVisitorStub {
    @Override
    public TraversalControl visitTypeName(TypeName type, TraverserContext<Node> context) {
      return type.getName().matches("Audit.*|PageInfo|User|Dataset|Project|Source|Stream|Tenant")
          ? changeNode(context, new TypeName(NAMESPACE + type.getName()))
          : TraversalControl.CONTINUE;
    }

    @Override
    public TraversalControl visitField(Field field, TraverserContext<Node> context) {
      if (!(context.getParentContext().getParentNode() instanceof OperationDefinition)
          || !field.getName().startsWith("audit")) {
        return TraversalControl.CONTINUE;
      }
      String name = "hostedA" + field.getName().substring(1);
      return changeNode(
          context, field.transform(copy -> copy.alias(field.getResultKey()).name(name)));
    }
  }
}
