// A year's log of any size, worked out event by event so that none of it is held in memory.
import { createHash } from 'node:crypto';

const YEAR = 365 * 86_400;
const TYPES = [
  'get_datasets',
  'query_comments',
  'update_labels',
  'export_dataset',
  'login_success',
];

const hex = (number) => (number >>> 0).toString(16).padStart(8, '0');
const table = (kind, size, columns) =>
  Array.from({ length: size }, (_, i) => ({
    id: createHash('sha256').update(`${kind}${i}`).digest('hex').slice(0, 16),
    ...columns(i),
  }));

export const tenants = table('tenant', 1, () => ({ name: 'synthetic' }));
const tenant_id = tenants[0].id;
function projectsAndDatasets(projectCount, datasetCount) {
  const projects = table('project', projectCount, (i) => ({ tenant_id, name: `project-${i}` }));
  const datasets = table('dataset', datasetCount, (i) => ({
    project_id: projects[i % projects.length].id,
    name: `dataset-${i}`,
    title: `Dataset ${i}`,
  }));
  return { projects, datasets };
}
export const { projects, datasets } = projectsAndDatasets(20, 200);

/** A larger company, in which ten users work with each project. */
export const teams = { ...projectsAndDatasets(200, 1000), teamSize: 10 };
const usersOf = (size) =>
  table('user', size, (i) => ({
    tenant_id,
    username: `user-${i}`,
    email: `user-${i}@bench.example`,
    display_name: `User ${i}`,
  }));
export const [leaver, ...users] = usersOf(501);

/** A company with 50,000 users. */
export const crowd = () => ({ projects, datasets, users: usersOf(50_001).slice(1) });

/** The same company, in which one event in fifty creates or removes a user, or is a failed sign-in. */
export const turnover = () => ({
  ...crowd(),
  rareTypes: ['create_user', 'delete_user', 'authentication_failed_password'],
});

/** The company on which the gateway is compared with DuckDB: 500 users and 300 datasets. */
export const firm = projectsAndDatasets(20, 300);

/** A company with more pairs of a user and a dataset than the heap could hold. */
export const giant = () => ({ ...projectsAndDatasets(20, 5000), users: crowd().users });

/** 32 bits that depend only on the event's number and on what they are wanted for. */
function bits(number, purpose) {
  let x = Math.imul(number + 1, 0x9e3779b1) ^ Math.imul(purpose + 1, 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return (x ^ (x >>> 16)) >>> 0;
}

/**
 * It has one `delete_user`, and a user who acts only in its first month. Every tenth event has a
 * string of its own in its details.
 */
export function yearLog(size, end, company = { projects, datasets }) {
  const gap = YEAR / size;
  const secondAt = (i) => Math.floor(end - YEAR + (i + bits(i, 0) / 2 ** 32) * gap);

  function at(i) {
    const pick = (rows, purpose) => rows[bits(i, purpose) % rows.length];
    const types = company.rareTypes && i % 50 === 1 ? company.rareTypes : TYPES;
    const type = i === Math.floor(size / 3) ? 'delete_user' : pick(types, 1);
    const target = company.rareTypes && type.endsWith('_user') ? pick(company.users, 6) : undefined;
    const datasetNumber = bits(i, 3) % company.datasets.length;
    const dataset = type === 'login_success' ? undefined : company.datasets[datasetNumber];
    const colleague = company.teamSize
      ? users[
          ((datasetNumber % company.projects.length) * 5 + (bits(i, 2) % company.teamSize)) %
            users.length
        ]
      : pick(company.users ?? users, 2);
    const actor = i < size / 12 && i % 1000 === 0 ? leaver : colleague;
    const second = secondAt(i);
    const client = i % 10 === 0 ? `Browser session ${hex(bits(i, 5))}-${i}` : undefined;
    return { id: hex(bits(i, 4)) + hex(second), second, type, actor, target, dataset, client };
  }

  function toWire({ id, second, type, actor, target, dataset, client }) {
    return {
      event_id: id,
      event_type: type,
      timestamp: new Date(second * 1000).toISOString().replace('.000', ''),
      actor_user_id: actor.id,
      actor_tenant_id: tenant_id,
      tenant_ids: [tenant_id],
      client,
      user_ids: target && [target.id],
      ...(dataset && { dataset_ids: [dataset.id], project_ids: [dataset.project_id] }),
    };
  }

  function body(start, stop, continuation) {
    const events = Array.from({ length: Math.max(0, stop - start) }, (_, i) => at(start + i));
    const named = (key) => [...new Set(events.map((event) => event[key]).filter(Boolean))];
    return JSON.stringify({
      status: 'ok',
      audit_events: events.map(toWire),
      continuation,
      tenants,
      projects: company.projects,
      users: [...new Set([...named('actor'), ...named('target')])],
      datasets: named('dataset'),
    });
  }

  return { length: size, secondAt, at, body };
}
