package dev.auditgateway.web.signin;

import static java.util.Objects.requireNonNullElse;

import java.util.Arrays;
import java.util.Comparator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.catalina.Session;
import org.apache.catalina.session.StandardManager;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.Cookie;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.security.web.context.HttpSessionSecurityContextRepository;

/**
 * Bounds the number of sessions, and fits their cookie to the gateway's public address.
 *
 * @param redirectUri reveals that address, if it is written out in full
 */
record SessionCustomizer(String redirectUri)
    implements WebServerFactoryCustomizer<TomcatServletWebServerFactory> {

  /**
   * One session is allowed for each this many bytes of heap. At worst, a session's tokens and links
   * take a quarter of that.
   */
  private static final long HEAP_PER_SESSION = 128 * 1024;

  private static final Pattern FULL_ADDRESS =
      Pattern.compile("(?<scheme>https?)://[^/]+(?<prefix>[^{]*)" + SignInSettings.CALLBACK + ".*");

  @Override
  public void customize(TomcatServletWebServerFactory factory) {
    Matcher address = FULL_ADDRESS.matcher(redirectUri);
    Cookie cookie = factory.getSettings().getSession().getCookie();
    if (address.matches()) {
      cookie.setSecure(
          requireNonNullElse(cookie.getSecure(), address.group("scheme").equals("https")));
      cookie.setPath(requireNonNullElse(cookie.getPath(), address.group("prefix") + "/"));
    }
    factory.addContextCustomizers(
        context ->
            context.setManager(
                new BoundedManager(Runtime.getRuntime().maxMemory() / HEAP_PER_SESSION)));
  }

  /**
   * Anyone can begin a sign-in, so refusing new sessions would let anyone stop all sign-ins.
   * Instead, this manager ends the session that has been idle longest, and prefers a session in
   * which nobody is signed in.
   */
  static final class BoundedManager extends StandardManager {
    private final long maxSessions;

    BoundedManager(long maxSessions) {
      this.maxSessions = maxSessions;
      setPathname(null); // Tokens must never be written to disk.
    }

    @Override
    public synchronized Session createSession(@Nullable String id) {
      if (getActiveSessions() >= maxSessions) {
        Arrays.stream(findSessions())
            .min(
                Comparator.comparing(BoundedManager::isSignedIn)
                    .thenComparingLong(Session::getThisAccessedTimeInternal))
            .ifPresent(Session::expire);
      }
      return super.createSession(id);
    }

    private static boolean isSignedIn(Session session) {
      try {
        return session
                .getSession()
                .getAttribute(HttpSessionSecurityContextRepository.SPRING_SECURITY_CONTEXT_KEY)
            != null;
      } catch (IllegalStateException justEnded) {
        return false;
      }
    }
  }
}
