package dev.auditgateway.upstream.http;

import java.io.IOException;
import java.net.ProtocolException;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Response;

/** Ends a call once OkHttp has a connection, just before it would write the request. */
public final class ConnectOnlyInterceptor implements Interceptor {

  private volatile boolean hasConnected;

  /** Returns a copy of the client, whose calls connect and then fail. */
  public OkHttpClient applyTo(OkHttpClient client) {
    return client.newBuilder().addNetworkInterceptor(this).build();
  }

  @Override
  public Response intercept(Chain chain) throws IOException {
    hasConnected = true;
    throw new ProtocolException("Connected");
  }

  /**
   * Whether a call has connected, which shows that the address, the proxy and the certificate are
   * right.
   */
  public boolean hasConnected() {
    return hasConnected;
  }
}
