package dev.auditgateway.web.pages;

import static java.util.stream.Collectors.joining;

import dev.auditgateway.graphql.naming.SchemaNames;
import java.util.regex.Pattern;
import org.springframework.web.util.HtmlUtils;

/**
 * The tabs with which GraphiQL opens. The examples are written with the plain names. Their names
 * are replaced in the text, because printing a parsed document would lose its comments.
 */
record GraphiQlExamples(SchemaNames names) {
  /** In an example, a root field is indented by exactly two spaces. */
  private static final Pattern ROOT_FIELD = Pattern.compile("(?m)(?<=^  )audit\\w+");

  private static final Pattern TYPE_CONDITION = Pattern.compile("(?<=\\.\\.\\. on )\\w+");

  String toHtml(StaticFiles files) {
    return files.pathsEndingIn(".graphql").stream()
        .map(path -> HtmlUtils.htmlEscape(withNames(files.textOf(path))))
        .map(example -> "<pre class=\"example\" hidden>" + example + "</pre>")
        .collect(joining());
  }

  private String withNames(String example) {
    String text = ROOT_FIELD.matcher(example).replaceAll(field -> names.rootField(field.group()));
    return TYPE_CONDITION.matcher(text).replaceAll(type -> names.type(type.group()));
  }
}
