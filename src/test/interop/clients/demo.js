// The gateway that these clients share. With no index and few calls a page, searches give empty pages.
import { printClientSchema } from '../commands.js';
import { NO_INDEX, query, startGateway } from '../gateway.js';

export const [{ url }, clientSchema] = await Promise.all([
  startGateway(...NO_INDEX, '--audit.limits.page-calls=2', '--audit.schema.global-ids=true'),
  printClientSchema('audit.schema.global-ids: true'),
]);
export const search = await rareSearch();

/**
 * A search over settled history that matches about one event in a thousand, and the ids it must
 * find. They come from sifting unfiltered pages here, not from the gateway's own search.
 */
async function rareSearch() {
  const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
  const timestamp = { minimum: daysAgo(9), maximum: daysAgo(2) };
  const events = [];
  for (let pageInfo = { hasNextPage: true }; pageInfo.hasNextPage;) {
    const { auditEvents } = await query(
      url,
      `query($timestamp: AuditTimestampFilter, $after: String) {
        auditEvents(filter: {timestamp: $timestamp}, first: 1000, after: $after) {
          nodes { id eventType actor { id } }
          pageInfo { hasNextPage endCursor }
        }
      }`,
      { timestamp, after: pageInfo.endCursor },
    );
    events.push(...auditEvents.nodes);
    pageInfo = auditEvents.pageInfo;
  }
  const exports = events.filter((event) => event.eventType === 'export_dataset');
  const actor = exports[0].actor.id;
  return {
    filter: { timestamp, eventTypes: ['export_dataset'], actorIds: [actor] },
    newestFirst: exports
      .filter((event) => event.actor.id === actor)
      .map((event) => event.id)
      .reverse(),
  };
}
