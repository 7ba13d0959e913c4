package dev.auditgateway.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apache.poi.xssf.usermodel.XSSFWorkbook;
import org.springframework.util.StringUtils;
import tools.jackson.databind.JsonNode;

/** A request for an export, and its file as parsers of other makes read it. */
public record Download(HttpResponse<InputStream> response) implements AutoCloseable {

  /** Returns once the headers have come. */
  static Download start(Gateway gateway, String token, String file, String... parameters) {
    StringJoiner query = new StringJoiner("&");
    for (int i = 0; i < parameters.length; i += 2) {
      query.add(parameters[i] + "=" + URLEncoder.encode(parameters[i + 1], UTF_8));
    }
    HttpRequest.Builder request =
        HttpRequest.newBuilder(gateway.uri("/export/" + file + "?" + query));
    if (token != null) {
      request.header("Authorization", "Bearer " + token);
    }
    return new Download(
        Gateway.HTTP
            .sendAsync(
                request.timeout(Duration.ofSeconds(60)).build(),
                HttpResponse.BodyHandlers.ofInputStream())
            .join());
  }

  public int status() {
    return response.statusCode();
  }

  public String text() {
    try (InputStream body = response.body()) {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(body.readAllBytes())).toString();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** Each row by the names of its columns, in their order. */
  public List<Map<String, String>> rows() {
    String text = text();
    assertThat(text).startsWith("\uFEFF").endsWith("\r\n");
    try (CSVParser parser =
        CSVParser.parse(text.substring(1), CSVFormat.RFC4180.builder().setHeader().get())) {
      return parser.stream()
          .peek(row -> assertThat(row.isConsistent()).isTrue())
          .map(CSVRecord::toMap)
          .toList();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  public List<JsonNode> lines() {
    assertThat(status()).isEqualTo(200);
    return text().lines().map(line -> Result.parse(line).json()).toList();
  }

  public XSSFWorkbook workbook() {
    assertThat(status()).isEqualTo(200);
    try (InputStream body = response.body()) {
      return Workbooks.read(body.readAllBytes());
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  public List<String> ids() {
    return switch (StringUtils.getFilenameExtension(response.uri().getPath())) {
      case "csv" -> rows().stream().map(row -> row.get("id")).toList();
      case "xlsx" -> Workbooks.ids(workbook().getSheetAt(0));
      default -> lines().stream().map(line -> line.path("id").asString()).toList();
    };
  }

  public void assertRefused(int status, String code, String... messageParts) {
    assertThat(status()).isEqualTo(status);
    assertThat(response.headers().firstValue("Content-Disposition")).isEmpty();
    Result.parse(text()).assertError(code, messageParts);
  }

  @Override
  public void close() throws IOException {
    response.body().close();
  }
}
