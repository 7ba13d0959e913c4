/** @import { AuditEvent, Entity, EventType } from '../api/operations.js' */
/** @import { Kind } from '../view/view.js' */

/** @param {Entity} entity */
export const nameOf = (entity) =>
  entity.displayName || entity.username || entity.email || entity.title || entity.name || entity.id;

/**
 * The extra text that distinguishes two entities with the same name.
 *
 * @param {Entity} entity
 */
export function detailOf(entity) {
  const detail = entity.email ?? [entity.project?.name, entity.name].filter(Boolean).join('/');
  return detail === nameOf(entity) ? '' : detail;
}

/** @type {(type: EventType) => Entity} */
export const typeAsEntity = ({ name, label }) => ({ id: name, name, title: label });

/** @type {[Kind, (event: AuditEvent) => (Entity | null)[]][]} */
const NAMED_BY_EVENT = [
  ['EventType', (event) => [typeAsEntity(event.type)]],
  ['User', (event) => [event.actor, ...event.users]],
  ['Dataset', (event) => event.datasets],
  [
    'Project',
    (event) => [
      ...event.projects,
      ...[...event.datasets, ...event.sources].map(({ project }) => project ?? null),
    ],
  ],
  ['Source', (event) => event.sources],
  ['Stream', (event) => event.streams],
  ['Tenant', (event) => event.tenants],
];

/** Every entity and event type that an answer has named, for the chips and the pickers. */
export class Directory {
  /** @type {Map<Kind, Map<string, Entity>>} */
  #byKind = new Map();
  /** @type {Set<() => void>} */
  #listeners = new Set();
  #version = 0;

  /** @param {() => void} listener */
  subscribe = (listener) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  version = () => this.#version;

  /** @param {Kind} kind */
  all(kind) {
    const known = this.#byKind.get(kind) ?? new Map();
    this.#byKind.set(kind, known);
    return /** @type {Map<string, Entity>} */ (known);
  }

  /**
   * @param {Kind} kind
   * @param {(Entity | null)[]} entities
   */
  learn(kind, entities) {
    for (const entity of entities) if (entity) this.all(kind).set(entity.id, entity);
    this.#version++;
    this.#listeners.forEach((listener) => listener());
  }

  /** @param {EventType[]} types */
  learnEventTypes(types) {
    this.learn('EventType', types.map(typeAsEntity));
  }

  /** @param {AuditEvent[]} events */
  learnFrom(events) {
    for (const [kind, namedBy] of NAMED_BY_EVENT) this.learn(kind, events.flatMap(namedBy));
  }
}
