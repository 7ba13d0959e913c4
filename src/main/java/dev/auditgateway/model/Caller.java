package dev.auditgateway.model;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Who is asking.
 *
 * @param name identifies them in logs and for fair shares; never a token
 * @param expiresAt when their access ends, if it does
 */
public record Caller(String name, Credential credential, @Nullable Instant expiresAt) {}
