package dev.auditgateway.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** HTTP written by hand, for requests that a proper client would not make. */
public final class RawConnection implements AutoCloseable {

  /** A request for a WebSocket. */
  public static final String HANDSHAKE =
      String.join(
          "\r\n",
          "GET /graphql HTTP/1.1",
          "Host: localhost",
          "Connection: Upgrade",
          "Upgrade: websocket",
          "Sec-WebSocket-Version: 13",
          "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==",
          "",
          "");

  private final Socket socket = new Socket();

  /** Sends nothing yet. */
  public RawConnection(Gateway gateway) {
    try {
      socket.setReceiveBufferSize(4096);
      socket.setSoTimeout(20_000);
      socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), gateway.port()));
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** Sends the request line and headers, and then the start of a body. */
  public RawConnection(Gateway gateway, String methodAndPath, String body, String... headerLines) {
    this(gateway);
    String headers =
        Stream.of(headerLines).map(line -> line + "\r\n").collect(Collectors.joining());
    write(methodAndPath + " HTTP/1.1\r\nHost: localhost\r\n" + headers + "\r\n" + body);
  }

  public void write(String text) {
    try {
      socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  public int status() throws IOException {
    return Integer.parseInt(
        new String(socket.getInputStream().readNBytes(12), UTF_8).substring("HTTP/1.1 ".length()));
  }

  /** Reads on until this text has come. */
  public void skipTo(String text) throws IOException {
    byte[] buffer = new byte[8192];
    for (String recent = ""; !recent.contains(text); ) {
      int length = socket.getInputStream().read(buffer);
      recent =
          recent.substring(Math.max(0, recent.length() - text.length()))
              + new String(buffer, 0, length, ISO_8859_1);
    }
  }

  /** All that is left, once the gateway has hung up. */
  public String rest() throws IOException {
    ByteArrayOutputStream received = new ByteArrayOutputStream();
    try {
      socket.getInputStream().transferTo(received);
    } catch (SocketException reset) {
      // That is hanging up too.
    }
    return received.toString(UTF_8);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
