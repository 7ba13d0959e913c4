/** Sends one HTTP request with OkHttp, and reads the whole response. */
@NullMarked
package dev.auditgateway.upstream.http;

import org.jspecify.annotations.NullMarked;
