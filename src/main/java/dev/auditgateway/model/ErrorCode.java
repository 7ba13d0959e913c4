package dev.auditgateway.model;

/** The values of {@code extensions.code}. Clients depend on these names. */
public enum ErrorCode {
  BAD_USER_INPUT,
  UNAUTHENTICATED,
  FORBIDDEN,
  RATE_LIMITED,
  UPSTREAM_UNAVAILABLE,
  UPSTREAM_ERROR,
  TIMEOUT,
  LIMIT_EXCEEDED,
  SHUTTING_DOWN,
  PERSISTED_QUERY_NOT_FOUND,
  INTERNAL_ERROR
}
