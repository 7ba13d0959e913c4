/** A synthetic upstream on loopback, for trying the gateway with no tenant. */
@NullMarked
package dev.auditgateway.demo;

import org.jspecify.annotations.NullMarked;
