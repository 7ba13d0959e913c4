/**
 * Signs people in to the viewer and GraphiQL with OpenID Connect, and gives those pages a token.
 */
@NullMarked
package dev.auditgateway.web.signin;

import org.jspecify.annotations.NullMarked;
