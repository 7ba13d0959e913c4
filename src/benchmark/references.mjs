// A router's largest batches, on a log with 50,000 users. REFERENCES_EVENTS is the size of the log.
import { NO_UPDATES, newIndex, timeEach, untilFilled } from './index.mjs';
import { VARIANTS } from './questions.mjs';
import { crowd, yearLog } from './year-log.mjs';

const SIZE = Number(process.env.REFERENCES_EVENTS ?? 1_000_000);
const BATCH = 10_000;

/** A prime step, so that no batch has a key twice, and neighbours in it lie far apart. */
const STEP = 7919;

/**
 * The variants of one batch, each with other keys.
 *
 * @param itemAt gives the representation and the expected object for a number below `size`
 */
const batches = (size, selection, itemAt) =>
  Array.from({ length: VARIANTS }, (_, variant) => {
    const items = Array.from({ length: BATCH }, (_, i) =>
      itemAt(((variant * BATCH + i) * STEP + variant) % size),
    );
    const request = {
      query: `query($keys: [_Any!]!) { _entities(representations: $keys) { ${selection} } }`,
      variables: { keys: items.map(([key]) => key) },
    };
    return [request, (data) => data._entities, items.map(([, expected]) => expected)];
  });

function batchesFor(log, { users }) {
  const userBatches = (keyOf) =>
    batches(users.length, '... on User { id email displayName }', (i) => {
      const { id, email, display_name: displayName } = users[i];
      return [
        { __typename: 'User', ...keyOf(users[i]) },
        { id, email, displayName },
      ];
    });
  const eventFields = '... on AuditEvent { eventType actor { email } }';
  return {
    'Users by id': userBatches(({ id }) => ({ id })),
    'Users by email': userBatches(({ email }) => ({ email: email.toUpperCase() })),
    'Events by id, with their actors': batches(log.length, eventFields, (i) => {
      const { id, type, actor } = log.at(i);
      return [
        { __typename: 'AuditEvent', id },
        { eventType: type, actor: { email: actor.email } },
      ];
    }),
  };
}

export async function measureReferences(startGateway) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const company = crowd();
  const log = yearLog(SIZE, end, company);
  const { settings } = newIndex(SIZE, end, `crowd-${SIZE}-${end}`);
  const gateway = await startGateway(...settings);
  await untilFilled(gateway, log);
  await gateway.stop();

  await timeEach(() => startGateway(...settings, ...NO_UPDATES), batchesFor(log, company));
}
