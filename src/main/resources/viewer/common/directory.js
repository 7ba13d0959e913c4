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
  /** @type {Map<string, Set<string>>} The ids that have had each kind and name. */
  #idsByName = new Map();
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
    const byId = new Map(entities.filter((each) => each !== null).map((each) => [each.id, each]));
    for (const entity of byId.values()) {
      this.all(kind).set(entity.id, entity);
      const name = `${kind} ${nameOf(entity)}`;
      this.#idsByName.set(name, (this.#idsByName.get(name) ?? new Set()).add(entity.id));
    }
    this.#version++;
    this.#listeners.forEach((listener) => listener());
  }

  /**
   * The text that tells an entity from the others of its name, or nothing if no other is known.
   *
   * @type {(kind: Kind, entity: Entity) => string}
   */
  qualifierOf(kind, entity) {
    const ids = [...(this.#idsByName.get(`${kind} ${nameOf(entity)}`) ?? [])];
    const others = ids
      .filter((id) => id !== entity.id)
      .map((id) => this.all(kind).get(id) ?? { id });
    if (others.length === 0) return '';
    const detail = detailOf(entity);
    const isEnough = detail && others.every((other) => detailOf(other) !== detail);
    return isEnough ? detail : `${detail} ${entity.id}`.trim();
  }

  /** @type {(kind: Kind, entity: Entity) => string} */
  distinctNameOf(kind, entity) {
    const qualifier = this.qualifierOf(kind, entity);
    return qualifier ? `${nameOf(entity)} (${qualifier})` : nameOf(entity);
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
