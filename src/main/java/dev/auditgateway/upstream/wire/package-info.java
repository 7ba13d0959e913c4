/** Turns the REST API's JSON into the model, and a query into its JSON. */
@NullMarked
package dev.auditgateway.upstream.wire;

import org.jspecify.annotations.NullMarked;
