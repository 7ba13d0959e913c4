package dev.auditgateway;

import dev.auditgateway.cli.Launcher;
import java.io.IOException;
import java.time.Clock;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.context.annotation.Bean;

/** Starts the gateway. */
@SpringBootApplication(proxyBeanMethods = false)
@ConfigurationPropertiesScan
public class GatewayApplication {

  public static void main(String[] args) throws IOException {
    Launcher.run(GatewayApplication.class, args).ifPresent(System::exit);
  }

  @Bean
  Clock clock() {
    return Clock.systemUTC();
  }
}
