package dev.auditgateway.query;

import java.util.OptionalLong;

/**
 * What one destination needs of the index. Times are Unix seconds.
 *
 * @param name the name under which the position is stored, in lower-case ASCII letters and digits
 * @param start the second from which a new destination gets events; by default, now
 * @param end the second before which the destination's events are dated
 * @param lookBackSeconds how far before an unsent event the destination may have to count events
 */
public record DestinationNeeds(String name, OptionalLong start, long end, long lookBackSeconds) {}
