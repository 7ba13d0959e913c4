/** Tells the operator about misbehaviour of the platform that the gateway has worked round. */
@NullMarked
package dev.auditgateway.anomaly;

import org.jspecify.annotations.NullMarked;
